// Written by tools/makevars.R.
#include "../core/method/betting_method.cpp"
#include "../core/method/exact_method.cpp"
#include "../core/method/method.cpp"
#include "../core/method/paper_method.cpp"
