// Written by tools/makevars.R.
#include "../convert.cpp"
#include "../glue_fleet.cpp"
#include "../glue_read.cpp"
#include "../glue_resample.cpp"
#include "../glue_scores.cpp"
#include "../glue_sums.cpp"
#include "../glue_test.cpp"
#include "../glue_watch.cpp"
