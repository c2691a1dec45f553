// Written by tools/makevars.R.
#include "../core/stats/chance.cpp"
