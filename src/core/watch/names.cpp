#include "names.h"

namespace outseq::watch {

const char* name_of(Fault fault) {
  switch (fault) {
    case Fault::kNone:
      return "none";
    case Fault::kHigher:
      return "higher";
    case Fault::kLower:
      return "lower";
    case Fault::kWider:
      return "wider";
    case Fault::kStuck:
      return "stuck";
    case Fault::kNarrower:
      return "narrower";
    case Fault::kOtherShape:
      return "another shape";
  }
  return "";
}

const char* name_of(Problem problem) {
  switch (problem) {
    case Problem::kNone:
      return "none";
    case Problem::kSilent:
      return "silent";
    case Problem::kFewPeers:
      return "few_peers";
    case Problem::kAhead:
      return "ahead";
    case Problem::kBehind:
      return "behind";
    case Problem::kNoValues:
      return "no_values";
    case Problem::kCounter:
      return "counter";
    case Problem::kLearning:
      return "learning";
    case Problem::kStopped:
      return "stopped";
    case Problem::kMuted:
      return "muted";
  }
  return "";
}

const char* name_of(Happening happening) {
  switch (happening) {
    case Happening::kAlarm:
      return "alarm";
    case Happening::kRecovered:
      return "recovered";
    case Happening::kSilent:
      return "silent";
    case Happening::kJoined:
      return "joined";
    case Happening::kForgotten:
      return "forgotten";
    case Happening::kEased:
      return "eased";
    case Happening::kReplaced:
      return "replaced";
    case Happening::kUnjudged:
      return "unjudged";
    case Happening::kJudged:
      return "judged";
    case Happening::kAccepted:
      return "accepted";
  }
  return "";
}

const char* name_of(Oddity oddity) {
  switch (oddity) {
    case Oddity::kRepeated:
      return "repeated";
    case Oddity::kTooLate:
      return "too_late";
    case Oddity::kAlone:
      return "alone";
    case Oddity::kAhead:
      return "ahead";
    case Oddity::kConflict:
      return "conflict";
    case Oddity::kClockAhead:
      return "clock_ahead";
    case Oddity::kClockBack:
      return "clock_back";
  }
  return "";
}

}  // namespace outseq::watch
