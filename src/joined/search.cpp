// Written by tools/makevars.R.
#include "../core/search/bounds.cpp"
#include "../core/search/pool.cpp"
#include "../core/search/search.cpp"
