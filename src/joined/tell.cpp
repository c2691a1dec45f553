// Written by tools/makevars.R.
#include "../core/tell/conclude.cpp"
#include "../core/tell/describe.cpp"
#include "../core/tell/exact_findings.cpp"
