// Written by tools/makevars.R.
#include "../core/calibrate/alternative.cpp"
#include "../core/calibrate/block_table.cpp"
#include "../core/calibrate/boundary.cpp"
#include "../core/calibrate/calibrate.cpp"
#include "../core/calibrate/dependence.cpp"
#include "../core/calibrate/paths.cpp"
