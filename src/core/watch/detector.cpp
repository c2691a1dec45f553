#include "detector.h"

#include "../base/order.h"

namespace outseq::watch {
namespace {

constexpr size_t kMostEpisodes = 3;       // open in one sensor
constexpr size_t kLatestReadings = 32;    // behind the figures of an open episode
constexpr double kWildGap = 10;           // times the usual gap of a shift: left out of its figures
constexpr double kMeanSizeToSd = 1.2533;  // sqrt(pi / 2), for normal noise
constexpr double kOneSided = 0.5;         // the least balance of a shift
constexpr double kCalmDivisor =
    4;  // of the length of an episode, for that of the calm that ends it

// The sizes of a score at which its cell changes. The three inner cells are in control.
constexpr std::array<double, kCells / 2> kCellEdges = {0.75, 2, 4};
constexpr size_t kMiddleCell = kCells / 2;
constexpr Cells kNormalCells = {0.001, 0.022, 0.204, 0.546, 0.204, 0.022, 0.001};
constexpr double kPriorReadings = 4;  // that an episode and the peers are taken to have been normal

size_t cell_of(double score) {
  size_t steps = 0;
  for (const double edge : kCellEdges) steps += std::abs(score) > edge ? 1 : 0;
  return score > 0 ? kMiddleCell + steps : kMiddleCell - steps;
}

double total_of(const Cells& cells) { return sum_of(cells.data(), kCells); }

// 1 for a rise, -1 for a fall, and otherwise 0.
double side_of(double fault) {
  return fault == code(Fault::kHigher) ? 1 : fault == code(Fault::kLower) ? -1 : 0;
}

// The figures of one reading.
Figures figures_of(const Reading& reading, const Residual& residual) {
  return {reading.value / reading.exposure, residual.expected / reading.exposure,
          kMeanSizeToSd * std::abs(residual.z)};
}

// For rates, as a share.
double gap_of(const Figures& figures, bool exposed) {
  return (figures.value - figures.expected) / (exposed ? figures.expected : 1);
}

void add_figures(Figures& means, const Figures& more, double count) {
  if (std::isnan(means.value)) means = more;
  for (double Figures::*figure : {&Figures::value, &Figures::expected, &Figures::spread})
    average(means.*figure, more.*figure, count, HUGE_VAL);
}

}  // namespace

Detector::Detector(const Settings& settings, State& state, size_t variable, Report& report)
    : Variable(state, variable), settings_(settings), report_(report) {}

Detector::Stretch Detector::look_back(size_t member, const Model& model, double start) const {
  Stretch stretch;
  std::vector<std::pair<Reading, Residual>> latest;
  double sizes = 0;
  const double last = sensor(member).judged_moment;
  for (size_t back = 0; last - real(back) >= oldest_moment(); ++back) {
    const size_t slot = slot_of(last - real(back));
    const Reading reading = reading_at(member, slot);
    if (!std::isnan(reading.value)) {
      const Residual found = residual(model, reading, slot);
      if (latest.size() < kLatestReadings) latest.emplace_back(reading, found);
      ++stretch.cells[cell_of(found.score)];
      average(stretch.sensitivity, sensitivity(model, reading, slot), ++stretch.readings);
      average(stretch.curve, shared_.curves[slot], stretch.readings);
      stretch.balance += found.score;
      sizes += std::abs(found.score);
    }
    if (reading.time <= start) break;
  }
  if (latest.empty()) return stretch;
  stretch.balance = sizes > 0 ? stretch.balance / sizes : 0;
  // An error code among the readings of a plain shift says nothing of its size.
  const double usual = lower_median(each(latest, [](auto& one) { return std::abs(one.second.z); }));
  stretch.usual_size = usual;
  double exposure = 0;
  for (const auto& [reading, found] : latest) {
    if (usual > kCellEdges[1] && std::abs(found.z) > kWildGap * usual) continue;
    exposure += reading.exposure;
    add_figures(stretch.figures, figures_of(reading, found), exposure / reading.exposure);
  }
  return stretch;
}

std::pair<Fault, double> Detector::diagnose(size_t member, size_t sum) const {
  const Sensor& own = sensor(member);
  if (sum == kCalmerSum)
    return own.run > 0 ? std::pair(Fault::kStuck, own.run_since)
                       : std::pair(Fault::kNarrower, own.since[sum]);
  const double balance = look_back(member, own.model, own.since[sum]).balance;
  if (std::abs(balance) < kOneSided && own.sums[kWiderSum] > own.sums[sum] / 2)
    return {Fault::kWider, own.since[sum]};
  const bool rise = sum == kWiderSum ? balance > 0 : sum >= kSizes;
  // The sum for the largest shift that has come halfway dates the onset best.
  size_t dating = sum;
  for (size_t k = rise ? kSizes : 0, end = k + kSizes; k < end; ++k)
    dating = own.sums[k] > own.sums[sum] / 2 ? k : dating;
  return {rise ? Fault::kHigher : Fault::kLower, own.since[dating]};
}

void Detector::open(size_t member, Fault fault, double start, double now, const Model& healthy) {
  std::vector<Episode>& all = episodes(member);
  Episode episode;
  episode.fault = code(fault);
  episode.start = start;
  episode.alarm = now;
  episode.healthy = healthy;
  const Stretch stretch = look_back(member, healthy, start);
  episode.readings = stretch.readings;
  episode.means = stretch.figures;
  episode.sensitivity = stretch.sensitivity;
  episode.cells = stretch.cells;
  if (fault == Fault::kStuck) {
    episode.cells = {};
    episode.cells.back() = stretch.readings;
  }
  if (all.size() >= kMostEpisodes) {
    report_.end({member, now, Happening::kReplaced}, index_, all.back(), start);
    all.pop_back();
  }
  all.push_back(episode);
  tell_if_due(member, now);
}

void Detector::tell_if_due(size_t member, double now) {
  for (Episode& episode : episodes(member)) {
    const double side = side_of(episode.fault);
    const Direction direction = side > 0   ? Direction::kHigher
                                : side < 0 ? Direction::kLower
                                           : Direction::kOtherShape;
    if (episode.told() || episode.accepted > 0 || !is_wanted(direction, settings_.wanted, index_))
      continue;
    const Figures latest = look_back(member, episode.healthy, episode.start).figures;
    Figures compared = latest;
    if (side == 0) {
      const size_t slot = slot_of(sensor(member).judged_moment);
      compared.expected = residual(episode.healthy, reading_at(member, slot), slot).noise;
      compared.value = latest.spread * compared.expected;
    }
    if (episode.fault != code(Fault::kStuck) &&
        settings_.negligible.covers(index_, compared.value, compared.expected))
      continue;
    episode.number = ++state_.episodes;
    episode.alarm = now;
    report_.events.push_back(
        {member, now, Happening::kAlarm, Told(member, index_, episode, latest)});
  }
}

void Detector::report_open(size_t member) {
  for (const Episode& episode : episodes(member)) {
    if (!episode.told()) continue;
    const Stretch latest = look_back(member, episode.healthy, episode.start);
    report_.open.emplace_back(member, index_, episode,
                              latest.readings > 0 ? latest.figures : episode.means);
  }
}

void Detector::count_healthy(double score) {
  const double kept = 1 - 1 / (kLongMemory * kCells);
  for (double& count : shared_.cells) count *= kept;
  ++shared_.cells[cell_of(score)];
}

// The sum gains the log likelihood ratio of health against the fault: the share of the healthy
// residuals in the reading's cell, over that of the episode's. Says whether it has gained enough.
bool Detector::adds_to_recovery(Episode& episode, const Reading& reading, size_t slot,
                                double repeats) {
  const Residual found = residual(episode.healthy, reading, slot);
  const bool stuck = episode.fault == code(Fault::kStuck);
  const size_t cell = stuck ? (repeats > 0 ? kCells - 1 : kMiddleCell) : cell_of(found.score);
  // A low load may hide a fault that grows with the load.
  const double present = sensitivity(episode.healthy, reading, slot);
  average(episode.sensitivity, present,
          episode.recovery.sum > 0 ? kLongMemory : episode.readings + 1);
  const double telling = present < episode.sensitivity ? present / episode.sensitivity : 1;
  const double weight = stuck ? std::abs(repeats) : square(square(telling));
  const double healthy = (shared_.cells[cell] + kPriorReadings * kNormalCells[cell]) /
                         (total_of(shared_.cells) + kPriorReadings);
  const double faulty =
      (episode.cells[cell] + kPriorReadings * healthy) / (total_of(episode.cells) + kPriorReadings);
  double gain = std::log(healthy / faulty);
  const double side = side_of(episode.fault);
  const double towards_fault = side == 0 ? std::abs(found.score) : side * found.score;
  const Figures figures = figures_of(reading, found);
  const bool exposed = state_.columns.exposed[index_] != 0;
  const bool nearer_fault =
      2 * side * gap_of(figures, exposed) > side * gap_of(episode.means, exposed);
  if (!stuck && (towards_fault > kCellEdges[1] || nearer_fault)) gain = std::min(gain, 0.0);
  if (cell == 0 || cell == kCells - 1) gain = -shared_.threshold;
  if (episode.recovery.sum == 0 && gain <= 0)
    add_figures(episode.means, figures, ++episode.readings);
  episode.recovery.add(gain > 0 ? weight * gain : gain, reading.time);
  episode.pending[cell] += gain > 0 ? weight : 1;
  if (episode.recovery.sum == 0) {
    for (size_t k = 0; k < kCells; ++k) episode.cells[k] += std::exchange(episode.pending[k], 0);
    // The first few readings of a wider sequence can all lie on one side.
    const double opposite = side > 0 ? episode.cells.front() : episode.cells.back();
    if (side != 0 && opposite > 2 && episode.readings < kBurnIn)
      episode.fault = code(Fault::kWider);
  }
  // Readings depend on each other, so a long episode needs a long calm.
  const double least =
      std::clamp(episode.readings / kCalmDivisor, shared_.least_calm, real(kRecent / 2));
  return gain > 0 && episode.recovery.sum > shared_.threshold && total_of(episode.pending) >= least;
}

std::optional<Model> Detector::look_for_end(const Reading& reading, size_t slot, double repeats) {
  std::vector<Episode>& all = episodes(reading.member);
  for (size_t depth = 0; depth < all.size(); ++depth) {
    if (!adds_to_recovery(all[depth], reading, slot, repeats)) continue;
    const Episode ended = all[depth];
    while (all.size() > depth) recover(reading.member, ended.recovery.since, reading.time);
    return ended.healthy;
  }
  return std::nullopt;
}

// Ends the latest episode. It was over at the time `end`, which is known at the time `now`.
void Detector::recover(size_t member, double end, double now) {
  const Episode episode = episodes(member).back();
  episodes(member).pop_back();
  bool has_others = false;
  for (size_t v = 0; v < state_.variables(); ++v) {
    for (const Episode& other : state_.open[state_.place(member, v)])
      has_others = has_others || other.told();
  }
  report_.end({member, now, has_others ? Happening::kEased : Happening::kRecovered}, index_,
              episode, std::max(end, episode.alarm));
}

void Detector::end_all(size_t member, Happening how, double now) {
  for (std::vector<Episode>& all = episodes(member); !all.empty();) {
    if (how == Happening::kRecovered) {
      recover(member, now, now);
    } else {
      report_.end({member, now, how}, index_, all.back(), now);
      all.pop_back();
    }
  }
}

}  // namespace outseq::watch
