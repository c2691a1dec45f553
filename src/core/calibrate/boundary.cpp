#include "boundary.h"

#include <functional>

#include "../base/order.h"

namespace outseq {
namespace {

using Point = std::vector<double>;
// Gives the lower thresholds, and the upper ones up to a factor.
using Shape = std::function<Boundary(const Point&)>;

// What the largest h_t passes with chance alpha at one look, without outliers.
double null_quantile(const Paths& none, size_t look, double alpha) {
  std::vector<double> largest(none.runs);
  for (size_t run = 0; run < none.runs; ++run) {
    largest[run] = *std::max_element(none.at(look, run), none.at(look, run) + none.sizes);
  }
  double* const place = &largest[none.runs - 1 - static_cast<size_t>(alpha * real(none.runs))];
  std::nth_element(largest.data(), place, largest.data() + largest.size());
  // A hair more, so that rounding cannot lift tied scores past it.
  return std::max(0.0, *place) + 1e-9;
}

// Scales the upper thresholds until false alarms are just within alpha.
Boundary hold_alpha(const Boundary& shape, const Paths& none, const Aims& aims) {
  const auto scaled = [&](double log_factor, double less) {
    Boundary boundary = shape;
    for (size_t look = 0; look < shape.upper.size(); ++look) {
      const double upper = std::exp(log_factor) * shape.upper[look] + aims.tolerance;
      boundary.upper[look] = upper - less;
      boundary.lower[look] = std::min(shape.lower[look], upper) - less;
    }
    return boundary;
  };
  const auto holds = [&](double log_factor) {
    return replay(none, scaled(log_factor, aims.tolerance)).named <= aims.alpha;
  };
  double high = 1;
  while (!holds(high)) high += 2;
  for (int halving = 0; halving < 8; ++halving) {
    const double step = std::ldexp(1.0, -halving);
    if (holds(high - step)) high -= step;
  }
  return scaled(high, 0);
}

// The cost is the mean length, with a steep price on power that is lacking. The
// best start is refined by steps along each axis, which shrink when none helps.
Choice best_boundary(const Shape& shape, const std::vector<Point>& starts, const Records& records,
                     const Aims& aims) {
  Choice best;
  Point best_point;
  double least_cost = HUGE_VAL;
  const auto improves = [&](const Point& point) {
    Boundary boundary = hold_alpha(shape(point), records.none, aims);
    const Rates outlier = replay(records.outlier, boundary);
    const double lacking = std::max(0.0, aims.power - outlier.correct);
    const double length = (replay(records.none, boundary).mean_length + outlier.mean_length) / 2;
    const double cost =
        length / real(records.none.lengths.back()) + (lacking > 0 ? 1 + 20 * lacking : 0);
    if (cost >= least_cost) return false;
    best = {std::move(boundary), outlier.correct, lacking == 0};
    best_point = point;
    least_cost = cost;
    return true;
  };
  for (const Point& start : starts) improves(start);
  double step = 0.1;
  for (int round = 0; round < 12 && step > 0.02; ++round) {
    bool moved = false;
    for (size_t move = 0; move < 2 * best_point.size(); ++move) {
      Point point = best_point;
      point[move / 2] += move % 2 == 0 ? step : -step;
      moved |= improves(point);
    }
    if (!moved) step /= 2;
  }
  return best;
}

}  // namespace

// The lowest threshold that holds alpha also names a second sequence beside the
// outlier about that often, so a high power needs a higher one.
Choice fixed_threshold(const Records& records, size_t look, const Aims& aims) {
  const double noise = null_quantile(records.none, look, aims.alpha);
  Choice best;
  best.power = -1;
  for (int step = 0; step <= 30 && !best.met; ++step) {
    const double lambda = aims.tolerance + noise * std::pow(1.05, step);
    const Boundary boundary = {{lambda}, {lambda}, look};
    const double power = replay(records.outlier, boundary).correct;
    if (power > best.power) best = {boundary, power, power >= aims.power};
  }
  return best;
}

Choice shortest_fixed(const Records& records, const Aims& aims) {
  Choice choice;
  for (size_t look = 0; look < records.none.lengths.size() && !choice.met; ++look) {
    choice = fixed_threshold(records, look, aims);
  }
  return choice;
}

Choice two_phase_boundary(const Records& records, const Aims& aims) {
  const double first = null_quantile(records.none, 0, aims.alpha);
  const double second = null_quantile(records.none, 1, aims.alpha);
  const auto shape = [&](const Point& p) {
    return Boundary{{first * std::exp(p[0]), second}, {p[1] * (first + aims.tolerance), HUGE_VAL}};
  };
  std::vector<Point> starts;
  for (const double raise : {-0.3, 0.0, 0.3, 0.6, 1.5}) {
    for (int tenths = -5; tenths <= 11; ++tenths) starts.push_back({raise, tenths / 10.0});
  }
  return best_boundary(shape, starts, records, aims);
}

Choice sequential_boundary(const Records& records, size_t pivot, const Aims& aims) {
  const std::vector<size_t>& lengths = records.none.lengths;
  const auto near = std::lower_bound(lengths.begin(), lengths.end() - 1, pivot) - lengths.begin();
  const double noise = null_quantile(records.none, static_cast<size_t>(near), aims.alpha);
  const auto shape = [&](const Point& p) {
    const double level = std::min(1.0, std::abs(p[0]));
    Boundary boundary;
    for (const size_t length : lengths) {
      const double early = real(pivot) / real(length);
      boundary.upper.push_back(noise * (level + (1 - level) * early));
      boundary.lower.push_back((noise + aims.tolerance) * (p[1] - std::abs(p[2]) * (early - 1)));
    }
    boundary.lower.back() = HUGE_VAL;
    return boundary;
  };
  std::vector<Point> starts;
  for (const double level : {0.1, 0.6}) {
    for (const double lower : {0.15, 0.4, 0.65, 0.9}) {
      for (const double slope : {0.03, 0.2, 0.8}) starts.push_back({level, lower, slope});
    }
  }
  Choice choice = best_boundary(shape, starts, records, aims);
  Boundary& boundary = choice.boundary;
  size_t last = 0;
  while (boundary.lower[last] < boundary.upper[last]) ++last;
  boundary.upper.resize(last + 1);
  boundary.lower.resize(last + 1);
  return choice;
}

}  // namespace outseq
