#include "calibrate.h"

#include <utility>

#include "alternative.h"
#include "block_table.h"
#include "dependence.h"

namespace outseq {
namespace {

// Sizes far above the true one rarely decide, and would be most of the work.
constexpr size_t kMostSizes = 6;
constexpr size_t kRoughRuns = 200;
constexpr int kMostChecks = 5;

// Up to `most` lengths, evenly spaced on a log scale.
std::vector<size_t> spread_lengths(size_t from, size_t to, size_t most) {
  std::vector<size_t> lengths;
  const bool all = to - from < most;
  for (size_t i = 0; i < (all ? to - from + 1 : most); ++i) {
    const double spread = real(from) * std::pow(real(to) / real(from), real(i) / real(most - 1));
    lengths.push_back(all ? from + i : static_cast<size_t>(std::llround(spread)));
  }
  lengths.erase(std::unique(lengths.begin(), lengths.end()), lengths.end());
  return lengths;
}

// Among long runs, a look at every length would save few readings. The first
// looks can only catch gross faults, so they are far apart.
std::vector<size_t> sequential_lengths(size_t first, size_t last) {
  if (last <= 64) return spread_lengths(first, last, 24);
  const size_t middle = std::max(first, last / 5);
  std::vector<size_t> lengths = spread_lengths(first, middle, middle > 9 * first ? 3 : 2);
  lengths.pop_back();
  for (const size_t length : spread_lengths(middle, last, 7)) lengths.push_back(length);
  return lengths;
}

double standard_error(double rate, size_t runs) {
  return std::sqrt(rate * (1 - rate) / real(runs));
}

class Calibrator {
 public:
  Calibrator(const Sequences& data, const CalibrationRequest& request, Context& context)
      : request_(request),
        asked_(request.design.schedule),
        context_(context),
        kernel_(resolve_kernel(request.design.kernel, data, context)),
        settings_(request.design.settings(request.sequences)),
        pilot_{data, request.identical ? 0 : dependent_block(data), data, request.seed},
        pilot_length_(std::min(data.observations() / data.size(), request.longest)),
        aims_(request.aims) {
    // The best of many thresholds is flattered, and the check has an error too.
    aims_.alpha -= std::min(2 * standard_error(aims_.alpha, request.runs), aims_.alpha / 2);
    aims_.power += std::min(2 * standard_error(aims_.power, request.runs), (1 - aims_.power) / 2);
  }

  // Thresholds that fail their check are chosen again, with more to spare.
  Calibration run() {
    Calibration result;
    result.kernel = kernel_;
    const Aims& wanted = request_.aims;
    const double harder = harder_sign();
    for (int check = 0; check < kMostChecks; ++check) {
      plan_for(harder);
      const Choice choice = choose();
      result.schedule = schedule_of(choice.boundary);
      result.none = measure(result.schedule, 0);
      result.outlier = measure(result.schedule, settings_.smallest);
      if (request_.both_ways) {
        plan_for(-harder);
        const Rates other = measure(result.schedule, settings_.smallest);
        if (other.correct < result.outlier.correct) result.outlier = other;
      }
      const bool holds = result.none.named <= wanted.alpha;
      result.met = holds && result.outlier.correct >= wanted.power;
      if (result.met || (holds && !choice.met)) break;
      if (!holds) aims_.alpha *= 0.85 * wanted.alpha / result.none.named;
      if (result.outlier.correct < wanted.power) aims_.power += (1 - aims_.power) / 6;
    }
    if (!result.met && request_.altered.empty()) find_needed_shift(harder, result);
    return result;
  }

 private:
  // The outlier has the shift times this factor, unless the user gave its values.
  void plan_for(double factor) {
    if (factor == planned_) return;
    planned_ = factor;
    altered_ =
        !request_.altered.empty()
            ? request_.altered
            : shifted_values(pilot_.data,
                             each(request_.shift, [&](double shift) { return factor * shift; }));
    const double* first = altered_.data();
    for (Sequence& item : pilot_.altered.items)
      item.values = std::exchange(first, first + item.length);
    table_ = BlockTable::make(pilot_, kernel_);
  }

  // In skewed data one direction is harder to find. They are compared where both nearly suffice.
  double harder_sign() {
    if (!request_.both_ways) return 1;
    size_t length = 2;
    for (const double sign : {-1.0, 1.0}) {
      plan_for(sign);
      const size_t rough = rough_length();
      length = std::max(length, (rough > 0 ? rough : pilot_length_) * 2 / 3);
    }
    const size_t runs = request_.runs / 4 + 1;
    Records records = record_both({length}, runs);
    const double upwards = fixed_threshold(records, 0, aims_).power;
    plan_for(-1);
    records.outlier = record(settings_.smallest, {length}, runs);
    return fixed_threshold(records, 0, aims_).power < upwards ? -1 : 1;
  }

  bool sequential() const { return asked_.last_rule == Rule::kInterim; }

  // Infinite, or 0 for a fixed design without a length.
  double last_length() const { return real(asked_.first) + (asked_.looks - 1) * real(asked_.step); }

  Experiment experiment(size_t outliers, size_t runs, size_t length) {
    Experiment drawn = {runs,   request_.sequences, outliers, pilot_.data.variables, nullptr,
                        nullptr};
    ++pilot_.seed;
    if (table_) {
      table_->serve(pilot_.seed, length, drawn);
    } else {
      draw_from_pilot(pilot_, length, drawn);
    }
    return drawn;
  }

  Paths record(size_t outliers, const std::vector<size_t>& lengths, size_t runs) {
    SearchSettings quick = settings_;
    quick.largest = std::min(quick.largest, quick.smallest + kMostSizes - 1);
    return record_paths(experiment(outliers, runs, lengths.back()), kernel_, quick, lengths,
                        context_);
  }

  Records record_both(const std::vector<size_t>& lengths, size_t runs) {
    return {record(0, lengths, runs), record(settings_.smallest, lengths, runs)};
  }

  // Few runs find the size of the length that a fixed design needs; 0 if there
  // is none. Similar peers that a long run cannot tell apart, no longer one can.
  size_t rough_length() {
    const size_t longest =
        request_.identical ? request_.longest
                           : std::min(request_.longest, std::max<size_t>(2 * pilot_length_, 1024));
    for (size_t length = 4;;) {
      const Choice choice = fixed_threshold(record_both({length}, kRoughRuns), 0, aims_);
      if (choice.met) return length;
      if (length >= longest || (last_length() > 0 && real(length) >= last_length())) return 0;
      length = std::min(longest, length * (choice.power < 0.3 ? 3 : 2));
    }
  }

  // Leaves the runs that it was made on in `records_`.
  Choice choose_length(size_t rough, size_t runs, size_t looks) {
    for (size_t from = std::max<size_t>(2, rough / 3), to = rough;; from = to, to *= 2) {
      to = std::min(to, request_.longest);
      records_ = record_both(spread_lengths(from, to, looks), runs);
      Choice choice = shortest_fixed(records_, aims_);
      if (choice.met || to == request_.longest || to >= 4 * rough) return choice;
    }
  }

  Choice choose_fixed() {
    if (asked_.first > 0) {
      if (records_.none.runs == 0) records_ = record_both({asked_.first}, request_.runs);
      return fixed_threshold(records_, 0, aims_);
    }
    if (records_.none.runs > 0) {
      Choice again = shortest_fixed(records_, aims_);
      return again.met ? again : choose_length(2 * records_.none.lengths.back(), request_.runs, 16);
    }
    const size_t rough = rough_length();
    if (rough > 0) return choose_length(rough, request_.runs, 16);
    records_ = record_both({std::max<size_t>(2, pilot_length_)}, request_.runs);
    return fixed_threshold(records_, 0, aims_);
  }

  Choice choose_sequential() {
    if (pivot_ == 0) {
      const size_t rough = rough_length();
      pivot_ = pilot_length_ / 2;
      if (rough > 0) {
        const size_t look = choose_length(rough, request_.runs / 8 + 1, 8).boundary.first_look;
        pivot_ = records_.none.lengths[look];
      }
      pivot_ = static_cast<size_t>(std::clamp(real(pivot_), real(asked_.first), last_length()));
      const auto last = static_cast<size_t>(std::min(last_length(), 2 * real(pivot_)));
      records_ = record_both(sequential_lengths(asked_.first, last), request_.runs);
    }
    return sequential_boundary(records_, pivot_, aims_);
  }

  Choice choose() {
    if (sequential()) return choose_sequential();
    if (asked_.looks == 1) return choose_fixed();
    if (records_.none.runs == 0)
      records_ = record_both({asked_.first, asked_.length_at(1)}, request_.runs);
    return two_phase_boundary(records_, aims_);
  }

  Schedule schedule_of(const Boundary& boundary) const {
    const std::vector<size_t>& lengths = records_.none.lengths;
    Schedule schedule = asked_;
    schedule.first = lengths[boundary.first_look];
    schedule.upper = boundary.upper;
    schedule.lower = boundary.lower;
    if (!sequential()) return schedule;
    const size_t looks = lengths[boundary.upper.size() - 1] - schedule.first + 1;
    schedule.looks = real(looks);
    schedule.upper.assign(looks, HUGE_VAL);
    schedule.lower.assign(looks, -HUGE_VAL);
    for (size_t i = 0; i < boundary.upper.size(); ++i) {
      schedule.upper[lengths[i] - schedule.first] = boundary.upper[i];
      schedule.lower[lengths[i] - schedule.first] = boundary.lower[i];
    }
    return schedule;
  }

  // The finished design, run as a test would run it.
  Rates measure(const Schedule& schedule, size_t outliers) {
    const size_t length = schedule.length_at(static_cast<size_t>(schedule.looks) - 1);
    Rates rates;
    for (const Run& run : simulate(experiment(outliers, request_.runs, length), kernel_, schedule,
                                   settings_, context_)) {
      rates.named += run.outcome == Outcome::kWrongSet ? 1 : 0;
      rates.correct += run.outcome == Outcome::kCorrect ? 1 : 0;
      rates.mean_length += real(run.length);
    }
    const double runs = real(request_.runs);
    return {rates.named / runs, rates.correct / runs, rates.mean_length / runs};
  }

  void find_needed_shift(double sign, Calibration& result) {
    const bool limited = last_length() > 0 && std::isfinite(last_length());
    const size_t length = limited ? static_cast<size_t>(last_length())
                                  : std::max(asked_.first, std::max<size_t>(2, pilot_length_ / 2));
    const size_t runs = request_.runs / 8 + 1;
    Records records = {record(0, {length}, 2 * runs), {}};
    const auto enough = [&](double factor) {
      plan_for(sign * factor);
      records.outlier = record(settings_.smallest, {length}, runs);
      return fixed_threshold(records, 0, aims_).power >= aims_.power + (1 - aims_.power) / 4;
    };
    double factor = 2;
    while (!enough(factor)) {
      factor *= 2;
      if (factor > 1000) return;
    }
    for (const double step : {1.41, 1.19, 1.09}) {
      if (enough(factor / step)) factor /= step;
    }
    result.needed_shift = factor;
    result.needed_length = length;
  }

  const CalibrationRequest& request_;
  const Schedule& asked_;
  Context& context_;
  Kernel kernel_;
  SearchSettings settings_;
  Pilot pilot_;
  std::vector<double> altered_;
  double planned_ = 0;
  std::unique_ptr<BlockTable> table_;
  size_t pilot_length_;
  Aims aims_;
  Records records_;
  size_t pivot_ = 0;
};

}  // namespace

Calibration calibrate(const Sequences& pilot, const CalibrationRequest& request, Context& context) {
  return Calibrator(pilot, request, context).run();
}

}  // namespace outseq
