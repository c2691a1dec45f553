// Written by tools/makevars.R.
#include "../core/watch/detector.cpp"
#include "../core/watch/feed.cpp"
#include "../core/watch/stretches.cpp"
