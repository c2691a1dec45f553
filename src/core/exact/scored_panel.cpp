#include "scored_panel.h"

#include <map>
#include <tuple>

#include "../base/order.h"
#include "dependence.h"

namespace outseq {
namespace {

// Tukey's approximation of the normal quantile. Any rising function would keep the test exact.
double normal_score(double share) {
  return 4.91 * (std::pow(share, 0.14) - std::pow(1 - share, 0.14));
}

void score_column(const double* values, const std::vector<std::uint32_t>& blocks, size_t rows,
                  double* scores) {
  struct Ranked {
    double value;
    std::uint32_t block;
    std::uint32_t row;
  };
  std::vector<Ranked> all;
  all.reserve(rows);
  for (std::uint32_t row = 0; row < rows; ++row) {
    if (!std::isnan(values[row]))
      all.push_back({values[row], blocks.empty() ? 0 : blocks[row], row});
  }
  const auto before = [](const Ranked& a, const Ranked& b) {
    return std::tie(a.block, a.value) < std::tie(b.block, b.value);
  };
  std::sort(all.begin(), all.end(), before);
  for (size_t first = 0, end = 0; first < all.size(); first = end) {
    while (end < all.size() && all[end].block == all[first].block) ++end;
    for (size_t low = first, high = first; low < end; low = high) {
      while (high < end && !before(all[low], all[high])) ++high;
      const double z = normal_score(real(low + high - 2 * first) / real(2 * (end - first)));
      for (size_t i = low; i < high; ++i) scores[all[i].row] = z;
    }
  }
}

// The median over the sequences, so that an outlier's own drift does not count. Sorted rows have
// lost their order.
bool scores_show_memory(const double* scores, const std::vector<size_t>& lengths) {
  std::vector<double> correlations;
  double readings = 0;
  for (const size_t length : lengths) {
    std::vector<double> x;
    std::copy_if(scores, scores + length, std::back_inserter(x),
                 [](double z) { return !std::isnan(z); });
    scores += length;
    if (x.size() < 4 || std::is_sorted(x.begin(), x.end()) || std::is_sorted(x.rbegin(), x.rend()))
      continue;
    const double centre = mean(x);
    double lagged = 0;
    for (size_t i = 1; i < x.size(); ++i) lagged += (x[i] - centre) * (x[i - 1] - centre);
    correlations.push_back(lagged / (variance(x) * real(x.size() - 1)) + 1 / real(x.size()));
    readings += real(x.size());
  }
  return 2 * correlations.size() > lengths.size() &&
         is_plain_memory(median(correlations), readings);
}

// Pearson's statistic about each sequence's own rate in each block, over its degrees of freedom.
bool events_overdispersed(const Series& events) {
  constexpr double kPlainDispersion = 1.5;
  // A row counts for at most this, as a single rare event would otherwise decide.
  constexpr double kLargestTerm = 16;
  double squares = 0;
  double df = 0;
  for (size_t j = 0; j < events.readings.size(); ++j) {
    const Sequence& item = events.readings.items[j];
    const double* const exposure = events.exposure.items[j].values;
    const auto block_of = [&](size_t i) {
      return events.blocks.size() > 0 ? events.blocks.items[j].values[i] : 0;
    };
    std::map<double, std::array<double, 2>> totals;
    for (size_t i = 0; i < item.length; ++i) {
      totals[block_of(i)][0] += item.values[i];
      totals[block_of(i)][1] += exposure[i];
    }
    for (size_t i = 0; i < item.length; ++i) {
      const auto [count, size] = totals[block_of(i)];
      const double expected = count * exposure[i] / size;
      if (expected > 0)
        squares += std::min(kLargestTerm, square(item.values[i] - expected) / expected);
      if (expected > 0) df += 1 - exposure[i] / size;
    }
  }
  return squares > std::max(kPlainDispersion * df, df + kPlainErrors * std::sqrt(2 * df));
}

}  // namespace

ScoredPanel::ScoredPanel(const Panel& panel, Context& context)
    : variables(panel.variables()),
      rows(panel.readings.observations()),
      ordered(panel.readings.ordered) {
  for (const Sequence& item : panel.readings.items) lengths.push_back(item.length);
  for (const Sequence& item : panel.blocks.items) {
    for (size_t i = 0; i < item.length; ++i)
      blocks.push_back(static_cast<std::uint32_t>(std::fmin(std::fmax(item.values[i], 0), 4e9)));
  }
  for (size_t v = 0; v < variables.size(); ++v) {
    for (const Sequence& item : panel.readings.variable(v).items)
      values.insert(values.end(), item.values, item.values + item.length);
  }
  scores.assign(values.size(), std::nan(""));
  context.for_each(variables.size(), rows > 1000, [&](size_t v, size_t /*worker*/) {
    score_column(&values[v * rows], blocks, rows, &scores[v * rows]);
    context.poll();
  });
}

bool ScoredPanel::is_whole(size_t row) const {
  for (size_t v = 0; v < variables.size(); ++v) {
    if (std::isnan(score(row, v))) return false;
  }
  return true;
}

double ScoredPanel::whole_share() const {
  const auto exposed = [](const Series& one) { return one.exposure.size() > 0; };
  double least = std::any_of(variables.begin(), variables.end(), exposed) ? 0 : 1;
  size_t row = 0;
  for (const size_t length : lengths) {
    double whole = 0;
    for (const size_t end = row + length; row < end; ++row) whole += is_whole(row) ? 1 : 0;
    least = std::min(least, whole / real(length));
  }
  return least;
}

bool ScoredPanel::shows_dependence() const {
  for (size_t v = 0; v < variables.size(); ++v) {
    if (variables[v].exposure.size() > 0
            ? events_overdispersed(variables[v])
            : ordered && scores_show_memory(&scores[v * rows], lengths))
      return true;
  }
  return false;
}

}  // namespace outseq
