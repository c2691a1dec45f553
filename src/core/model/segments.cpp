#include "segments.h"

#include <array>
#include <cstdint>

#include "../base/cusum.h"
#include "../base/order.h"

namespace outseq {
namespace {

// The levels and the segments are fitted in turn, this many times for one segment and for several.
constexpr int kSingleRounds = 3;
constexpr int kSeveralRounds = 6;
// A reading this many standard deviations above the level outside is odd, whatever the mean inside,
constexpr double kOddSds = 3;
// if that is at least this share of the way there.
constexpr double kLeastOddShare = 0.01;
// A segment this many standard deviations high stands however short it is.
constexpr double kGrossSds = 6;
constexpr double kFarAboveMean = 20;

// The segment with the largest sum of signal - cut.
Segment best_segment(const std::vector<double>& signal, double cut) {
  Cusum cusum;
  Segment best;
  double most = 0;
  for (size_t row = 0; row < signal.size(); ++row) {
    cusum.add(signal[row] - cut, real(row));
    if (cusum.sum <= most) continue;
    most = cusum.sum;
    best = {static_cast<size_t>(cusum.since), row + 1};
  }
  return best;
}

// The segments with the largest total gain, when each beginning and each end
// inside the data has a cost.
template <typename Gain>
std::vector<Segment> best_segments(size_t n, double cost, Gain gain) {
  // How much better the best path that ends inside is than the best outside.
  std::vector<float> lead(n);
  double running = 0;
  for (size_t row = 0; row < n; ++row) {
    running = std::clamp(running, -cost, cost) + gain(row);
    lead[row] = static_cast<float>(running);
  }
  std::vector<Segment> found;
  bool inside = false;
  for (size_t row = n; row-- > 0;) {
    const bool was_inside = inside;
    inside = row + 1 == n ? lead[row] > 0 : lead[row] > (inside ? -cost : cost);
    if (inside && !was_inside) found.push_back({row, row + 1});
    if (inside) found.back().first = row;
  }
  std::reverse(found.begin(), found.end());
  return found;
}

// Sets the two means, and returns the variance outside; negative if the
// segments hold no rows or all.
double measure(const std::vector<double>& signal, Raised& raised) {
  std::array<double, 2> rows{};
  std::array<double, 2> sum{};
  double squares = 0;
  auto segment = raised.segments.begin();
  for (size_t row = 0; row < signal.size(); ++row) {
    if (segment != raised.segments.end() && row >= segment->end) ++segment;
    const size_t inside = segment != raised.segments.end() && row >= segment->first ? 1 : 0;
    rows[inside] += 1;
    sum[inside] += signal[row];
    if (inside == 0) squares += square(signal[row]);
  }
  if (rows[0] == 0 || rows[1] == 0) return -1;
  raised.outside = sum[0] / rows[0];
  raised.inside = sum[1] / rows[1];
  return std::max(0.0, squares / rows[0] - square(raised.outside));
}

// Of the readings inside the segments.
double share_below(const std::vector<double>& signal, const Raised& raised, double cut) {
  double below = 0;
  double rows = 0;
  for (const Segment& segment : raised.segments) {
    for (size_t row = segment.first; row < segment.end; ++row) below += signal[row] < cut ? 1 : 0;
    rows += real(segment.size());
  }
  return below / rows;
}

}  // namespace

Raised find_raised(const std::vector<double>& signal, double inflation) {
  const double n = real(signal.size());
  Raised raised;
  double cut = std::accumulate(signal.begin(), signal.end(), 0.0) / n;
  // A short excursion hardly moves the mean, and would take the noise around it along.
  const double top = *std::max_element(signal.begin(), signal.end());
  if (top > kFarAboveMean * mean(each(signal, [](double x) { return std::abs(x); }))) cut = top / 2;
  double variance = 0;
  for (int round = 0; round < kSingleRounds; ++round) {
    raised.segments = {best_segment(signal, cut)};
    variance = measure(signal, raised);
    if (variance < 0 || !(raised.inside > raised.outside)) return {};
    cut = (raised.inside + raised.outside) / 2;
  }
  const bool gross = raised.inside - raised.outside > kGrossSds * std::sqrt(variance);
  Raised single = gross ? raised : Raised{};
  double before = HUGE_VAL;
  for (int round = 0; round < kSeveralRounds && variance != before; ++round) {
    before = variance;
    const double sd = std::sqrt(variance);
    const double gap = raised.inside - raised.outside;
    const double middle =
        raised.outside + std::min(gap / 2, std::max(kOddSds * sd, gap * kLeastOddShare));
    const double slope = 2 * (middle - raised.outside) / std::max(variance, 1e-6 * square(gap));
    // The log likelihood ratio, capped so that one reading makes no segment.
    const double cost = std::log(n) * std::sqrt(inflation);
    const double most = cost / 2;
    // Where calm readings are common during the fault, one says little against it.
    const double least = std::max(-most, std::log(share_below(signal, raised, middle)) - 1);
    raised.segments = best_segments(signal.size(), cost, [&](size_t row) {
      return std::clamp(slope * (signal[row] - middle), least, most);
    });
    variance = measure(signal, raised);
    if (variance < 0 || !(raised.inside > raised.outside)) return single;
  }
  return raised;
}

double farthest_held(const std::vector<double>& x, double side) {
  double best = -HUGE_VAL;
  for (size_t i = 1; i < x.size(); ++i) {
    const double held = std::min(side * x[i - 1], side * x[i]);
    if (held > best && !std::isnan(x[i])) best = held;
  }
  return side * best;
}

std::vector<Segment> runs_of_at_least(const double* x, size_t n, size_t least) {
  std::vector<Segment> runs;
  for (Segment run = {0, 1}; run.first < n; run = {run.end, run.end + 1}) {
    while (run.end < n && x[run.end] == x[run.first]) ++run.end;
    if (run.size() >= least) runs.push_back(run);
  }
  return runs;
}

Segment longest_run(const double* x, size_t n) {
  Segment longest = {0, 1};
  // A longer run must hold two rows that are its length apart, which lets the
  // search skip ahead.
  for (size_t row = 1; row < n; row += longest.size()) {
    if (x[row] != x[row - 1]) continue;
    Segment run = {row - 1, row + 1};
    while (run.first > 0 && x[run.first - 1] == x[row]) --run.first;
    while (run.end < n && x[run.end] == x[row]) ++run.end;
    if (run.size() > longest.size()) longest = run;
    row = run.end;
  }
  return longest;
}

}  // namespace outseq
