// Written by tools/makevars.R.
#include "../core/calibrate/block_table.cpp"
#include "../core/calibrate/boundary.cpp"
#include "../core/calibrate/calibrate.cpp"
