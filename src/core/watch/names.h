// The names by which R knows the watch's states.
#ifndef OUTSEQ_CORE_WATCH_NAMES_H
#define OUTSEQ_CORE_WATCH_NAMES_H

#include "report.h"

namespace outseq::watch {

const char* name_of(Fault fault);
const char* name_of(Problem problem);
const char* name_of(Happening happening);
const char* name_of(Oddity oddity);

}  // namespace outseq::watch

#endif
