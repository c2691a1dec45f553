#include "onset.h"

#include <algorithm>

#include "../base/order.h"

namespace outseq::watch {
namespace {

void add_if_moving(Cusum& sum, double gain, double time) {
  if (sum.sum > 0 || gain > 0) sum.add(gain, time);
}

// `z` is the residual towards this side, and `outside` how far the sequence's usual gap lies
// beyond the peers' on it.
void add_shift(ShiftSums& sums, double z, double outside, double wander, double most_gross,
               double time) {
  // A small move within the pack of peers is no fault.
  const double mild = z + std::min(0.0, outside) - kMildBase - kMildSlack * wander;
  sums.mild.add(std::clamp(mild, -kFar, kMostAdded), time);
  add_if_moving(sums.clear,
                std::clamp(z - kClearBase - kClearSlack * wander, -kFar, 2 * kMostAdded), time);
  add_if_moving(sums.gross,
                z > kGrossSlack / 2 ? std::min(std::log(z / kGrossSlack), most_gross) : -1, time);
}

// The run must also be too long for readings that often repeat.
bool is_stuck(const Sensor& own, const SharedState& shared) {
  if (own.run < std::max(kStuckRun, kRunFactor * shared.longest_run) || own.tied >= 1.0 / 2)
    return false;
  const size_t depth = own.depth();
  const bool known = depth > 0 && own.acute[depth - 1].fault == code(Fault::kStuck);
  return !known && -own.run * std::log(std::max(own.tied, shared.tied)) > 2 * kStuckRun;
}

}  // namespace

Onset look_for_onset(Sensor& own, const Residual& residual, double time, SharedState& shared) {
  const Model& model = own.model();
  // The later readings of an excursion do not count again.
  const Cusum& excursion = own.sums[residual.z > 0 ? 1 : 0].gross;
  average(shared.far, residual.far && excursion.sum < 2 ? 1 : 0, ++shared.far_count + kLongMemory,
          kForgottenAfter / 2);
  // Dependence and heavy tails make long excursions common.
  const double height =
      shared.caution * (1 + kInflation * square(residual.wander)) * shared.slowness;
  const double patient = height * (1 + kPatience * std::min(shared.far / kHeavyShare, 1.0));
  const double per_noise = residual.noise > 0 ? 1 / residual.noise : 0;
  const double offset = own.standing_gap() * per_noise;
  const double pack = kPackWidth * shared.typical_gap * per_noise;
  const bool odd = own.odd();
  Onset onset;
  for (const double sign : {-1.0, 1.0}) {
    ShiftSums& sums = own.sums[sign > 0 ? 1 : 0];
    add_shift(sums, sign * residual.z, sign * offset - pack, residual.wander,
              kMostGross * kGrossHeight * patient, time);
    // A faulty sequence is erratic, so only a gross change on top of its fault is news.
    if (odd) sums.mild = sums.clear = {};
    const auto passed = [&](double share) -> const Cusum* {
      if (sums.gross.sum >= share * kGrossHeight * patient) return &sums.gross;
      if (sums.clear.sum >= share * kClearHeight * patient) return &sums.clear;
      return sums.mild.sum >= share * kMildHeight * height ? &sums.mild : nullptr;
    };
    // A young model would soon have learnt a fault.
    if (passed(kSuspect * (model.count < kMiddleMemory ? 1.0 / 2 : 1)) == nullptr) continue;
    onset.suspect = true;
    // The sum with the most slack that has come halfway dates the onset best.
    if (passed(1) != nullptr)
      onset = {sign > 0 ? Fault::kHigher : Fault::kLower, passed(1.0 / 2)->since, true};
  }
  add_if_moving(own.wide, model.activity > kFar ? 1 : -1, time);
  onset.suspect = onset.suspect || own.wide.sum > 0;
  // After a shift, the sizes rise only later than the sum of its side.
  const bool earlier = onset.fault != Fault::kNone && own.wide.since < onset.start;
  const bool both_sides =
      own.wide.sum > 0 && (earlier || std::abs(model.smooth) < model.activity / 2);
  if (both_sides && (onset.fault != Fault::kNone || own.wide.sum >= 2 * kGrossHeight * patient)) {
    onset = {Fault::kWider, own.wide.since, true};
  }
  return is_stuck(own, shared) ? Onset{Fault::kStuck, own.run_since, true} : onset;
}

}  // namespace outseq::watch
