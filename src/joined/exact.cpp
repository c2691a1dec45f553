// Written by tools/makevars.R.
#include "../core/exact/bets.cpp"
#include "../core/exact/betting.cpp"
#include "../core/exact/closed_test.cpp"
#include "../core/exact/kernels.cpp"
#include "../core/exact/permutation.cpp"
#include "../core/exact/pieces.cpp"
#include "../core/exact/set_test.cpp"
