// Written by tools/makevars.R.
#include "../core/resample/paths.cpp"
#include "../core/resample/permutation.cpp"
#include "../core/resample/pieces.cpp"
#include "../core/resample/simulate.cpp"
