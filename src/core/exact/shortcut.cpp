#include "shortcut.h"

#include "../base/distributions.h"
#include "../base/order.h"

namespace outseq {
namespace {

// The shares of one variable: for the polynomials of its ranks, for a run at either end, and for
// the counts in its ranges. Shifts are the commonest faults.
constexpr std::array<double, 4> kRankShares = {0.55, 0.14, 0.08, 0.02};
constexpr double kEndRunShare = 0.03;
constexpr double kRangeShare = 0.18;
// Past this share of ties, their random order would be much of the ranks, and counts serve alone.
constexpr double kMostTied = 0.1;

// With several variables, these stand beside the variables' own shares, which add up to 1.
constexpr double kJointShiftShare = 0.4;
constexpr double kJointSpreadShare = 0.05;
constexpr double kLinkShare = 0.5;
constexpr size_t kMostLinkedByRanks = 16;
// Up to this many variables, their sum is tried with every choice of signs.
constexpr size_t kMostWithAllSigns = 6;

// Sequences that reach these levels leave the sets, in up to this many rounds at each.
constexpr std::array<double, 4> kLeavingLevels = {0.001, 0.01, 0.05, 0.1};
constexpr size_t kRoundsAtLevel = 3;
// A tail is worked out only where the normal one is within this factor of mattering.
constexpr double kScreeningRoom = 4;

// A number for each row, and the share of alpha that comparing it gets.
struct Column {
  Subject subject;
  double weight;
  std::function<double(size_t row)> value;  // null for a variable as it is
};

std::vector<Column> joint_columns(const ScoredPanel& scored) {
  std::vector<size_t> variables;
  for (size_t v = 0; v < scored.variables.size(); ++v) {
    const Series& one = scored.variables[v];
    if (one.family != Family::kCategory && one.exposure.size() == 0) variables.push_back(v);
  }
  const size_t count = variables.size();
  std::vector<Column> columns;
  if (count < 2) return columns;
  const auto sum_over = [&scored, variables](auto term) {
    return [&scored, variables, term](size_t row) {
      double sum = 0;
      for (size_t i = 0; i < variables.size(); ++i) sum += term(i, scored.score(row, variables[i]));
      return sum;
    };
  };
  const Subject all = {Sensitive::kToShift, 0, 0, true};
  const size_t patterns = count <= kMostWithAllSigns ? size_t{1} << (count - 1) : 1;
  for (size_t signs = 0; signs < patterns; ++signs) {
    columns.push_back(
        {all, kJointShiftShare / real(patterns), sum_over([signs](size_t i, double z) {
           return i < kMostWithAllSigns && ((signs >> i) & 1U) != 0 ? -z : z;
         })});
  }
  columns.push_back({all, kJointSpreadShare, sum_over([](size_t, double z) { return z * z; })});
  for (size_t b = 1; b < count && count <= kMostLinkedByRanks; ++b) {
    for (size_t a = 0; a < b; ++a) {
      // Where two variables rise together, their difference is small, and otherwise their sum.
      for (const double sign : {-1.0, 1.0}) {
        columns.push_back({{Sensitive::kToLink, variables[a], variables[b]},
                           kLinkShare / real(count * (count - 1)),
                           [&scored, sign, x = variables[a], y = variables[b]](size_t row) {
                             return std::abs(scored.score(row, x) + sign * scored.score(row, y));
                           }});
      }
    }
  }
  return columns;
}

Contrasts contrasts_of(const Column& column, const ScoredPanel& scored, Random random) {
  Contrasts contrasts;
  const size_t v = column.subject.variable;
  if (!column.value && scored.variables[v].exposure.size() > 0) {
    add_rate_contrast(scored.variables[v], v, column.weight, contrasts);
    return contrasts;
  }
  std::vector<double> values(scored.rows);
  for (size_t row = 0; row < values.size(); ++row)
    values[row] = column.value ? column.value(row) : scored.values[v * scored.rows + row];
  const Ordering ordering(values.data(), scored.lengths, scored.blocks, Random(random.next(), 0));
  if (column.value) {
    add_rank_contrasts(ordering, column.subject, {{column.weight}}, random, contrasts);
    return contrasts;
  }
  // Counts lose much in many small blocks, so there the ranks stay and the counts serve ties alone.
  const bool tied = ordering.tied_share() > kMostTied;
  const bool blocked = ordering.block_starts.size() > 2;
  const double of_ranges = blocked ? (tied ? 0.5 : 0) : (tied ? 1 : kRangeShare);
  const double of_ranks = column.weight * (1 - of_ranges) / (1 - kRangeShare);
  if (of_ranges > 0)
    add_range_contrasts(ordering, column.subject, column.weight * of_ranges, contrasts);
  if (of_ranks > 0) {
    add_rank_contrasts(ordering, column.subject,
                       {each(kRankShares, [&](double share) { return share * of_ranks; }),
                        kEndRunShare * of_ranks},
                       random, contrasts);
  }
  return contrasts;
}

}  // namespace

Shortcut::Shortcut(const ScoredPanel& scored, std::uint64_t seed, Context& context)
    : sequences_(scored.lengths.size()), context_(context) {
  std::vector<Column> columns = joint_columns(scored);
  for (size_t v = 0; v < scored.variables.size(); ++v)
    columns.push_back({{Sensitive::kToShift, v, v}, 1 / real(scored.variables.size()), nullptr});
  std::vector<Contrasts> found(columns.size());
  context.for_each(columns.size(), scored.rows > 1000, [&](size_t c, size_t /*worker*/) {
    found[c] = contrasts_of(columns[c], scored, Random(seed, c));
    context.poll();
  });
  double total = 0;
  for (Contrasts& own : found) {
    for (auto& contrast : own) total += contrasts_.emplace_back(std::move(contrast))->weight;
  }
  for (auto& contrast : contrasts_) contrast->weight /= total;
}

std::vector<double> Shortcut::p_values(const InPlay& in_play, size_t smallest) const {
  std::vector<std::vector<double>> departures(contrasts_.size());
  for (size_t c = 0; c < contrasts_.size(); ++c) {
    departures[c] = contrasts_[c]->departures(in_play);
    context_.poll();
  }
  std::vector<double> p(sequences_, 1);
  context_.for_each(sequences_, sequences_ > 30, [&](size_t j, size_t /*worker*/) {
    if (in_play[j] == 0) return;
    std::vector<double> rough(contrasts_.size());
    for (size_t c = 0; c < rough.size(); ++c)
      rough[c] = real(smallest) * normal_tail(std::abs(departures[c][j])) / contrasts_[c]->weight;
    for (const size_t c : increasing_order(rough)) {
      if (rough[c] >= kScreeningRoom * p[j] || p[j] < 1e-12) break;
      const double share = contrasts_[c]->weight / 2;
      const double tail =
          contrasts_[c]->worst_tail(j, departures[c][j] > 0, in_play, smallest - 1, p[j] * share);
      p[j] = std::min(p[j], std::max(tail, std::numeric_limits<double>::min()) / share);
      context_.poll();
    }
  });
  return p;
}

std::vector<double> Shortcut::stepped_down(size_t smallest) const {
  InPlay in_play(sequences_, 1);
  size_t playing = sequences_;
  std::vector<double> p = p_values(in_play, smallest);
  for (const double level : kLeavingLevels) {
    for (size_t round = 0; round < kRoundsAtLevel; ++round) {
      const size_t before = playing;
      for (size_t j = 0; j < sequences_; ++j) {
        if (in_play[j] == 0 || p[j] > level) continue;
        in_play[j] = 0;
        --playing;
      }
      if (playing < smallest) return p;
      if (playing == before) break;
      // This rests on those that have left, and so holds from their level on.
      double left = 0;
      for (size_t j = 0; j < sequences_; ++j) left = std::max(left, in_play[j] == 0 ? p[j] : 0);
      const std::vector<double> again = p_values(in_play, smallest);
      for (size_t j = 0; j < sequences_; ++j) p[j] = std::min(p[j], std::max(again[j], left));
    }
  }
  return p;
}

std::vector<double> Shortcut::departures(const InPlay& in_play) const {
  std::vector<double> largest(sequences_, 0);
  for (const auto& contrast : contrasts_) {
    const std::vector<double> own = contrast->departures(in_play);
    for (size_t j = 0; j < sequences_; ++j) largest[j] = std::max(largest[j], std::abs(own[j]));
    context_.poll();
  }
  return largest;
}

// Every gross fault shows in some range too, so a shift or a scale is preferred if it shows
// clearly.
std::pair<Subject, bool> Shortcut::telling(size_t j, InPlay in_play) const {
  constexpr double kPlainFactor = 1.4;
  in_play[j] = 1;
  std::pair<Subject, bool> best;
  double clearest = -1;
  for (const auto& contrast : contrasts_) {
    if (contrast->subject.joint) continue;
    const double z = contrast->departures(in_play)[j];
    const Sensitive sensitive = contrast->subject.sensitive;
    const bool plain = sensitive == Sensitive::kToShift || sensitive == Sensitive::kToScale;
    const double clarity = std::abs(z) * (plain ? kPlainFactor : 1);
    if (clarity > clearest) best = {contrast->subject, z > 0};
    clearest = std::max(clearest, clarity);
  }
  return best;
}

}  // namespace outseq
