// Written by tools/makevars.R.
#include "../core/watch/detector.cpp"
#include "../core/watch/feed.cpp"
#include "../core/watch/moments.cpp"
#include "../core/watch/onset.cpp"
#include "../core/watch/problems.cpp"
#include "../core/watch/queue.cpp"
#include "../core/watch/tracker.cpp"
