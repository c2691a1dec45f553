// How far each sequence is from the shared curves, over all variables at once. A
// fault that shows a little in each of them passes no single one's threshold.
#include "../linalg.h"
#include "view.h"

namespace outseq {
namespace {

// Among fewer, a majority can share a course by luck.
constexpr size_t kFewestSequences = 5;
// More than this many show their own scatter well enough.
constexpr size_t kMostProbed = 32;
constexpr size_t kProbes = 128;

std::vector<double> probe(const Track& track, const Timeline& timeline, double level) {
  std::vector<double> course(kProbes, 0.0);
  for (size_t i = 0; i < kProbes; ++i) {
    const size_t moment = sampled_row(i, kProbes, timeline.moments());
    const size_t row = timeline.row_from(track.sequence, moment);
    if (row < track.length) course[i] = track.tamed(track.values[row]) - level;
  }
  return course;
}

// The mean squared cosine between two sequences' courses. It is 1 / d if they
// stray in d independent ways, and 1 if by one offset, gain or delay.
double likeness(const Ensemble& ensemble) {
  const size_t count = ensemble.sequences;
  arma::mat products(count, count, arma::fill::zeros);
  for (const std::vector<Departure>& variable : ensemble.departures) {
    for (const Departure& a : variable) {
      for (const Departure& b : variable) {
        products.at(a.sequence, b.sequence) +=
            std::inner_product(a.course.begin(), a.course.end(), b.course.begin(), 0.0);
      }
    }
  }
  double sum = 0;
  double pairs = 0;
  for (size_t a = 0; a < count; ++a) {
    for (size_t b = 0; b < a; ++b) {
      const double sizes = std::sqrt(products.at(a, a)) * std::sqrt(products.at(b, b));
      if (!(sizes > 0)) continue;
      sum += square(products.at(a, b) / sizes);
      pairs += 1;
    }
  }
  return pairs > 0 ? sum / pairs : 1;
}

struct Total {
  double squares = 0;
  double variables = 0;
  double worth = 0;
  const Departure* largest = nullptr;
  size_t variable = 0;  // of that one
};

}  // namespace

std::vector<Departure> departures_in(const Scene& scene) {
  if (!scene.centered || scene.centered->tracks.size() < kFewestSequences) return {};
  const std::vector<Track>& tracks = scene.centered->tracks;
  const double level = median(each(tracks, [](const Track& track) { return track.mean; }));
  const auto distance = [&](const Track& one) { return std::hypot(one.mean - level, one.sd); };
  const double usual = median(each(tracks, distance));
  // Distances far below the rounding are all alike.
  const double least = 2 * scene.centered->least_sd();
  const double unit = std::hypot(usual, least);
  const auto in_units = [&](double x) { return std::clamp(x / unit, -1e100, 1e100); };
  std::vector<Departure> departures;
  for (const Track& track : tracks) {
    const double shift = track.mean - level;
    Direction direction = shift > 0 ? Direction::kHigher : Direction::kLower;
    if (std::abs(shift) < track.sd) direction = Direction::kWider;
    std::vector<double> course;
    if (scene.in_order.size() <= kMostProbed) {
      course = each(probe(track, scene.timeline, level), in_units);
    }
    departures.push_back({track.sequence, distance(track), usual,
                          in_units(std::hypot(distance(track), least)), track.worth, direction,
                          std::move(course)});
  }
  return departures;
}

void view_curves(const Ensemble& ensemble, Summaries& out, Context& /*context*/) {
  std::vector<Total> totals(ensemble.sequences);
  for (size_t v = 0; v < ensemble.departures.size(); ++v) {
    for (const Departure& departure : ensemble.departures[v]) {
      Total& total = totals[departure.sequence];
      total.squares += square(departure.ratio);
      total.variables += 1;
      total.worth += departure.worth;
      if (total.largest != nullptr && total.largest->ratio >= departure.ratio) continue;
      total.largest = &departure;
      total.variable = v;
    }
  }
  Summary summary;
  summary.centered = true;
  summary.tolerance = std::log(2.5);
  summary.usual_spread = kUsualSpread;
  for (const Total& total : totals) {
    if (total.variables < 2) continue;
    const Departure& largest = *total.largest;
    summary.entries.push_back({largest.sequence, std::log(total.squares / total.variables) / 2,
                               kNormalSway / std::sqrt(total.worth), largest.distance, 0,
                               largest.direction, Focus{total.variable, largest.usual}});
  }
  // A distance in d directions scatters as the spread of d readings does. Being
  // read from the data, that is trusted more than other usual spreads.
  if (!summary.entries.empty() && ensemble.sequences <= kMostProbed) {
    summary.usual_spread = std::max(kUsualSpread, kNormalSway * std::sqrt(likeness(ensemble)));
    summary.usual_freedom = 3;
  }
  out.push_back(std::move(summary));
}

}  // namespace outseq
