#include "newcomers.h"

#include "../rule/rule.h"
#include "../rule/views/view.h"

namespace outseq::watch {
namespace {

constexpr double kFirstAge = 24;
constexpr double kYoungAge = 64;
constexpr double kLastAge = 2000;
constexpr double kSuspectAlpha = 0.1;     // in the readings as a whole, and in each half of them
constexpr double kCertainAlpha = 0.0002;  // 0.001 over the five or so times that it is asked

Fault fault_of(Direction direction, bool stands_still) {
  if (is_shift(direction)) return direction == Direction::kHigher ? Fault::kHigher : Fault::kLower;
  if (stands_still) return Fault::kStuck;
  if (direction == Direction::kOtherShape) return Fault::kOtherShape;
  return direction == Direction::kWider ? Fault::kWider : Fault::kNarrower;
}

}  // namespace

bool Newcomers::any_due(const std::vector<size_t>& members) const {
  return state_.clock.moments >= shared_.asked_at + kShortMemory &&
         std::any_of(members.begin(), members.end(), [&](size_t j) {
           const Sensor& own = sensor(j);
           return own.age < kLastAge && own.age >= std::max(kFirstAge, 2 * own.asked_at_age);
         });
}

Result Newcomers::test(const std::vector<size_t>& members, double first, double last) {
  RuleMethod rule;
  rule.alpha = kSuspectAlpha;
  rule.centering = Centering::kIfShared;
  // The question is about differences that last.
  for (size_t view = 0; view < views().size(); ++view) {
    if (views()[view] != &spike_view()) rule.views.push_back(view);
  }
  return test_by_rule(recent_panel(members, first, last), rule, context_);
}

bool Newcomers::names(size_t member, std::vector<size_t> members, double first, double last) {
  const auto absent = [&](size_t j) { return recent_readings(j, first, last) == 0; };
  members.erase(std::remove_if(members.begin(), members.end(), absent), members.end());
  const auto place = std::find(members.begin(), members.end(), member);
  return members.size() >= kFewestPeers && place != members.end() &&
         test(members, first, last).rows[static_cast<size_t>(place - members.begin())].named;
}

Newcomers::Verdict Newcomers::judge(const std::vector<size_t>& members) {
  const double now = shared_.asked_at = state_.clock.moments;
  std::vector<size_t> compared;
  for (const size_t j : members) {
    Sensor& own = sensor(j);
    if (own.age >= kFirstAge) own.asked_at_age = std::max(own.asked_at_age, own.age);
    if (episodes(j).empty() && real(recent_readings(j)) >= kBurnIn / 2) compared.push_back(j);
  }
  Verdict verdict;
  if (compared.size() < kFewestPeers || are_counters(state_, index_)) return verdict;
  const Result result = test(compared, 0, now);
  for (size_t i = 0; i < compared.size(); ++i) {
    if (!result.rows[i].named) verdict.others.push_back(compared[i]);
  }
  // Those with an episode count against the majority too.
  if (2 * verdict.others.size() <= members.size()) return verdict;
  for (const outseq::Episode& found : result.episodes) {
    const size_t j = compared[found.sequence];
    const Sensor& own = sensor(j);
    const bool is_new = own.asked_at_age == own.age && own.age < kLastAge;
    // A clock that is ahead has been told of, and would explain the difference.
    const bool listed = !verdict.suspects.empty() && verdict.suspects.back().member == j;
    if (!is_new || listed || !found.to_last || state_.members[j].lead > 0) continue;
    // A young model has learnt a lasting fault as normal before its sums could show it.
    const double age_at_start = own.age - real(recent_readings(j, found.start, now));
    if (!found.from_first && (age_at_start > kYoungAge || now - found.start < kFirstAge)) continue;
    const double first =
        found.from_first ? std::max(oldest_moment(), own.first_moment) : found.start;
    const double middle = std::floor((first + now) / 2);
    if (!names(j, compared, first, middle) || !names(j, compared, middle + 1, now)) continue;
    const auto& row = result.rows[found.sequence];
    verdict.suspects.push_back(
        {j, fault_of(row.direction, own.run >= kBurnIn / 2),
         found.from_first ? own.first_time : reading_at(j, slot_of(first)).time,
         row.p_value * real(state_.variables()) <= kCertainAlpha});
  }
  return verdict;
}

}  // namespace outseq::watch
