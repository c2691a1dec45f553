// Written by tools/makevars.R.
#include "../core/align/center.cpp"
#include "../core/align/timeline.cpp"
