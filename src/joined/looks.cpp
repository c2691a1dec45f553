// Written by tools/makevars.R.
#include "../core/looks/look.cpp"
#include "../core/looks/run.cpp"
