// How far each sequence is from the shared curves, over all variables at once. A
// fault that shows a little in each of them passes no single one's threshold.
#include "likeness.h"
#include "view.h"

namespace outseq {
namespace {

// Among fewer, a majority can share a course by luck.
constexpr size_t kFewestSequences = 5;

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
  std::vector<Departure> departures;
  for (const Track& track : tracks) {
    const double shift = track.mean - level;
    Direction direction = shift > 0 ? Direction::kHigher : Direction::kLower;
    if (std::abs(shift) < track.sd) direction = Direction::kWider;
    std::vector<double> course;
    if (scene.in_order.size() <= kMostCourses) {
      course = course_of(track, scene.timeline, level, unit);
    }
    departures.push_back({track.sequence, distance(track), usual,
                          std::min(std::hypot(distance(track), least) / unit, 1e100), track.worth,
                          direction, std::move(course)});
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
  // Being read from the data, this is trusted more than other usual spreads.
  if (!summary.entries.empty() && ensemble.sequences <= kMostCourses) {
    summary.usual_spread = expected_scatter(ensemble);
    summary.usual_freedom = 3;
  }
  out.push_back(std::move(summary));
}

}  // namespace outseq
