// Written by tools/makevars.R.
#include "../core/paper/looks.cpp"
#include "../core/paper/run.cpp"
#include "../core/paper/search/bounds.cpp"
#include "../core/paper/search/pool.cpp"
#include "../core/paper/search/search.cpp"
#include "../core/paper/simulate.cpp"
