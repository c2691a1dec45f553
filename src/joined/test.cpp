// Written by tools/makevars.R.
#include "../core/test.cpp"
