#include "onset.h"

#include <algorithm>

#include "../base/order.h"

namespace outseq::watch {
namespace {

double bounded(double gain, double most) { return std::min(std::max(gain, -kMostRemoved), most); }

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

// No height is ever below these, so most readings need not work them out.
Heights least_heights(const SharedState& shared) {
  return {kMildHeight * shared.caution, kClearHeight * shared.caution,
          kGrossHeight * shared.caution};
}

// The sum with the most slack that has come this share of the way, or null.
const Cusum* passed(const ShiftSums& sums, const Heights& heights, double share) {
  if (sums.gross.sum >= share * heights.gross) return &sums.gross;
  if (sums.clear.sum >= share * heights.clear) return &sums.clear;
  return sums.mild.sum >= share * heights.mild ? &sums.mild : nullptr;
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

// Adds a reading to the sums of both sides.
Onset look_for_shift(Sensor& own, const Residual& residual, double time,
                     const SharedState& shared) {
  const double per_noise = residual.noise > 0 ? 1 / residual.noise : 0;
  const double offset = (own.standing_gap() - shared.gap_centre) * per_noise;
  const double pack = kPackWidth * shared.typical_gap * per_noise;
  const bool odd = own.odd();
  // A young model would soon have learnt a fault.
  const double suspect = kSuspect * std::min(1.0, own.model().count * (1 / kTrustedAfter));
  Onset onset;
  for (size_t side = 0; side < 2; ++side) {
    const double sign = side == 1 ? 1 : -1;
    const double z = sign * residual.z;
    ShiftSums& sums = own.sums[side];
    const auto heights = [&] {
      return heights_for(residual.wander, burstiness(residual.wander, side, shared),
                         own.standing.open(), shared);
    };
    // A small move within the pack of peers is no fault.
    const double mild =
        z + std::min(0.0, sign * offset - pack) - kMildBase - kMildSlack * residual.wander;
    sums.mild.add(bounded(mild, kMostAdded), time);
    sums.clear.add(bounded(z - kClearBase - kClearSlack * residual.wander, kMostClear), time);
    // A faulty sequence is erratic, so only a gross and unbroken change on top of that is news.
    if (odd) sums.mild = sums.clear = {};
    if (z > kGrossFrom || sums.gross.sum > 0) {
      const double most = kMostGross * heights().gross;
      const double calm = odd ? std::max(1.0, most / 2) : 1;
      sums.gross.add(z > kCalmZ ? std::min(std::log(z / kGrossFrom), most) : -calm, time);
    }
    if (passed(sums, least_heights(shared), suspect) == nullptr) continue;
    const Heights present = heights();
    onset.suspect = onset.suspect || passed(sums, present, suspect) != nullptr;
    // The sum with the most slack that has come halfway dates the onset best.
    if (passed(sums, present, 1) != nullptr)
      onset = {side == 1 ? Fault::kHigher : Fault::kLower,
               passed(sums, present, kDatingShare)->since, true};
  }
  return onset;
}

// Adds it to the sums for noise and bursts, which may explain the shift that was found.
Onset look_for_spread(Onset shift, Sensor& own, const Residual& residual, double time,
                      const SharedState& shared) {
  const Model& model = own.model();
  // Slow swings make no jumps, and show in the smoothed size alone.
  const bool swings = model.activity > kWideActivity;
  if (own.swings.sum + own.jumps.sum == 0 && !residual.jumps && !swings) return shift;
  own.swings.add(swings ? 1 : -1, time);
  own.jumps.add(residual.jumps ? jump_evidence(own, residual, shared)
                               : -extra_share(usual_far_share(own, shared)),
                time);
  if (own.odd()) own.jumps = {};
  const Cusum& wide = own.swings.sum > own.jumps.sum ? own.swings : own.jumps;
  const double bursty =
      shared.resting() ? 0 : burstiness(residual.wander, model.smooth > 0 ? 1 : 0, shared);
  const double height = kWideHeight * shared.caution * (1 + kWideBurstPatience * bursty) *
                        (1 + kWidePatience * square(residual.wander)) * (1 + kYouth / model.count);
  shift.suspect = shift.suspect || wide.sum > kWideSuspect * height;
  // After a shift, the sizes rise only later than the sum of its side.
  const bool one_sided = std::abs(model.smooth) > kOneSidedShare * model.activity;
  if (shift.fault != Fault::kNone && !one_sided && wide.sum > 0) shift.fault = Fault::kWider;
  if (shift.fault != Fault::kNone || wide.sum < height) return shift;
  const Fault side = model.smooth > 0 ? Fault::kHigher : Fault::kLower;
  return {one_sided ? side : Fault::kWider, wide.since, true};
}

}  // namespace

Onset look_for_onset(Sensor& own, const Residual& residual, double time,
                     const SharedState& shared) {
  const Onset onset =
      look_for_spread(look_for_shift(own, residual, time, shared), own, residual, time, shared);
  return is_stuck(own, shared) ? Onset{Fault::kStuck, own.run_since, true} : onset;
}

}  // namespace outseq::watch
