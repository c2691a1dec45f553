// Written by tools/makevars.R.
#include "../core/base/alignment.cpp"
#include "../core/base/context.cpp"
#include "../core/base/distributions.cpp"
#include "../core/base/panel.cpp"
#include "../core/base/sort.cpp"
#include "../core/base/timeline.cpp"
