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
void add_shift(ShiftSums& sums, double z, double outside, double wander, double most_gross, double calm_removes,
               double time) {
  // A small move within the pack of peers is no fault.
  const double mild = z + std::min(0.0, outside) - kMildBase - kMildSlack * wander;
  sums.mild.add(std::clamp(mild, -kMostRemoved, kMostAdded), time);
  add_if_moving(sums.clear,
                std::clamp(z - kClearBase - kClearSlack * wander, -kMostRemoved, kMostClear),
                time);
  add_if_moving(sums.gross, z > kCalmZ ? std::min(std::log(z / kGrossFrom), most_gross) : -calm_removes, time);
}

struct Heights {
  double mild;
  double clear;
  double gross;
};

double slow_share(double wander) { return std::min(square(wander) / kSlowWander, 1.0); }

// From 0 to 1, as slow noise has heavy tails on one side, which make tall excursions common. Lone
// spikes make none. Resting peers do not show their dependence, so it is taken to be great.
double burstiness(double wander, size_t side, const SharedState& shared) {
  if (shared.resting()) return std::min(square(shared.far / kHeavyShare), 1.0);
  return slow_share(wander) * std::min(square(shared.lingering[side] / kLingeringShare), 1.0);
}

// Dependence makes long excursions common.
Heights heights_for(double wander, double bursty, bool stands_apart, const SharedState& shared) {
  const double inflated = shared.caution * (1 + kInflation * square(wander)) * shared.slowness;
  const double slow = slow_share(wander);
  // A few spikes in a row can raise the gross sum.
  const double spiky = std::max(bursty, slow * std::min(square(shared.far / kHeavyShare), 1.0));
  const double gross = kGrossHeight * shared.caution * (1 + slow + kGrossPatience * spiky);
  // One that has always stood apart may have bursts that its peers do not show.
  return {kMildHeight * inflated, kClearHeight * inflated * (1 + kClearPatience * bursty),
          stands_apart ? std::max(gross, kApartGrossHeight * inflated) : gross};
}

// The run must also be too long for readings that often repeat.
bool is_stuck(const Sensor& own, const SharedState& shared) {
  if (own.run < std::max(kStuckRun, kRunFactor * shared.longest_run)) return false;
  const size_t depth = own.depth();
  const bool known = depth > 0 && own.acute[depth - 1].fault == code(Fault::kStuck);
  return !known && -own.run * std::log(std::max(own.tied, shared.tied)) > kStuckSurprise;
}

double extra_share(double usual) { return std::max(kLeastExtraFar, kFarRateFactor * usual); }

// Among resting peers every event is far out, and each sequence has a rate of its own.
double usual_far_share(const Sensor& own, const SharedState& shared) {
  const double events = shared.resting() ? (1 - own.tied) / 2 : 0;
  return std::max({shared.far, std::min(events, kOwnRateFactor * shared.far), kLeastFarShare});
}

// Tall jumps are rarer than far ones, and so say more.
double jump_evidence(const Sensor& own, const Residual& residual, const SharedState& shared) {
  const double far = usual_far_share(own, shared);
  const double usual = residual.tall ? std::clamp(shared.tall, kLeastFarShare, far) : far;
  return std::log1p(extra_share(usual) / usual);
}

}  // namespace

Onset look_for_onset(Sensor& own, const Residual& residual, double time, const SharedState& shared) {
  const Model& model = own.model();
  const double per_noise = residual.noise > 0 ? 1 / residual.noise : 0;
  const double offset = own.standing_gap() * per_noise;
  const double pack = kPackWidth * shared.typical_gap * per_noise;
  const bool odd = own.odd();
  Onset onset;
  for (const double sign : {-1.0, 1.0}) {
    const size_t side = sign > 0 ? 1 : 0;
    ShiftSums& sums = own.sums[side];
    const Heights heights = heights_for(residual.wander, burstiness(residual.wander, side, shared),
                                        own.standing.open(), shared);
    // A faulty sequence is erratic, so only a gross and unbroken change on top of that is news.
    const double most_gross = kMostGross * heights.gross;
    add_shift(sums, sign * residual.z, sign * offset - pack, residual.wander, most_gross,
              odd ? std::max(1.0, most_gross / 2) : 1, time);
    if (odd) sums.mild = sums.clear = {};
    const auto passed = [&](double share) -> const Cusum* {
      if (sums.gross.sum >= share * heights.gross) return &sums.gross;
      if (sums.clear.sum >= share * heights.clear) return &sums.clear;
      return sums.mild.sum >= share * heights.mild ? &sums.mild : nullptr;
    };
    // A young model would soon have learnt a fault.
    if (passed(kSuspect * std::min(1.0, model.count / kTrustedAfter)) == nullptr) continue;
    onset.suspect = true;
    // The sum with the most slack that has come halfway dates the onset best.
    if (passed(1) != nullptr)
      onset = {sign > 0 ? Fault::kHigher : Fault::kLower, passed(kDatingShare)->since, true};
  }
  const double extra = extra_share(usual_far_share(own, shared));
  // Slow swings make no jumps, and show in the smoothed size alone.
  const double otherwise = model.activity > kWideActivity ? 1 : odd ? -1 : -extra;
  add_if_moving(own.wide, residual.jumps && !odd ? jump_evidence(own, residual, shared) : otherwise, time);
  const double bursty =
 shared.resting() ? 0 : burstiness(residual.wander, model.smooth > 0 ? 1 : 0, shared);
  const double wide_height = kWideHeight * shared.caution * (1 + kWideBurstPatience * bursty) *
                             (1 + kWidePatience * square(residual.wander)) *
                             (1 + kYouth / model.count);
  onset.suspect = onset.suspect || own.wide.sum > kWideSuspect * wide_height;
  // After a shift, the sizes rise only later than the sum of its side.
  const bool one_sided = std::abs(model.smooth) > kOneSidedShare * model.activity;
  if (onset.fault != Fault::kNone && !one_sided && own.wide.sum > 0) onset.fault = Fault::kWider;
  if (onset.fault == Fault::kNone && own.wide.sum >= wide_height) {
    const Fault side = model.smooth > 0 ? Fault::kHigher : Fault::kLower;
    onset = {one_sided ? side : Fault::kWider, own.wide.since, true};
  }
  return is_stuck(own, shared) ? Onset{Fault::kStuck, own.run_since, true} : onset;
}

}  // namespace outseq::watch
