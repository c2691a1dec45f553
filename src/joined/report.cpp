// Written by tools/makevars.R.
#include "../core/report/betting_findings.cpp"
#include "../core/report/describe.cpp"
#include "../core/report/exact_findings.cpp"
#include "../core/report/figures.cpp"
#include "../core/report/measures.cpp"
#include "../core/report/paper_findings.cpp"
#include "../core/report/sizes.cpp"
