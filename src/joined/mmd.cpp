// Written by tools/makevars.R.
#include "../core/mmd/bandwidth.cpp"
#include "../core/mmd/feature_sums.cpp"
#include "../core/mmd/features.cpp"
#include "../core/mmd/gaussian_grid.cpp"
#include "../core/mmd/gram.cpp"
#include "../core/mmd/kernel.cpp"
#include "../core/mmd/laplace.cpp"
#include "../core/mmd/pair_sums.cpp"
