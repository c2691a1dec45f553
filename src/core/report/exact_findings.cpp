#include "exact_findings.h"

#include <map>

#include "../base/distributions.h"
#include "../model/constants.h"
#include "describe.h"
#include "figures.h"
#include "sizes.h"

namespace outseq {
namespace {

// The others' readings are thinned to this many for medians and ranges.
constexpr size_t kMostRestReadings = 20000;
// A range in which an outlier reads more or less often ends at two of these quantiles of all.
constexpr std::array<double, 15> kRangeEnds = {0.01, 0.02, 0.05, 0.1, 0.2,  0.3,  0.4, 0.5,
                                               0.6,  0.7,  0.8,  0.9, 0.95, 0.98, 0.99};

// What the unnamed sequences have in each reading's block: their mean, or their rate times its
// exposure. It is empty where there is neither a block nor an exposure.
Expectation expect_in_blocks(const Series& series, const std::vector<Row>& rows) {
  Expectation known;
  const bool rates = series.exposure.size() > 0;
  if (series.blocks.size() == 0 && !rates) return known;
  known.make_explicit(series.readings);
  std::map<double, std::array<double, 2>> totals;
  const auto visit = [&](auto action) {
    for (size_t j = 0; j < rows.size(); ++j) {
      for (size_t i = 0; i < series.readings.items[j].length; ++i) {
        action(j, i, rates ? series.exposure.items[j].values[i] : 1,
               totals[series.blocks.size() > 0 ? series.blocks.items[j].values[i] : 0]);
      }
    }
  };
  visit([&](size_t j, size_t i, double size, std::array<double, 2>& total) {
    if (!rows[j].found) total = {total[0] + series.readings.items[j].values[i], total[1] + size};
  });
  // Half an event keeps a rate above 0.
  visit([&](size_t j, size_t i, double size, const std::array<double, 2>& total) {
    known.expected[j][i] = total[1] > 0
                               ? size * std::max(total[0], rates ? 0.5 : total[0]) / total[1]
                               : series.readings.items[j].values[i];
  });
  return known;
}

// The readings of one variable less what their blocks lead one to expect, by the panel's rows.
struct BlockResiduals {
  BlockResiduals(const Series& series, const Expectation& known, const ScoredPanel& scored,
                 const std::vector<Row>& rows) {
    const PerReading left = known.residuals(series.readings);
    for (size_t j = 0; j < rows.size(); ++j) {
      std::vector<double>& own = of.emplace_back(scored.lengths[j], kUnknown);
      for (size_t i = 0; i < left[j].size(); ++i) own[series.origin_of(j, i)] = left[j][i];
      if (!rows[j].found) rest.insert(rest.end(), own.begin(), own.end());
    }
    sorted_rest = sorted_known(even_sample(rest.data(), rest.size(), kMostRestReadings));
  }

  static std::vector<double> sorted_known(std::vector<double> x) {
    x.erase(std::remove_if(x.begin(), x.end(), [](double one) { return std::isnan(one); }),
            x.end());
    std::sort(x.begin(), x.end());
    return x;
  }

  PerReading of;
  std::vector<double> rest;  // of the sequences that were not found to differ
  std::vector<double> sorted_rest;
};

Sample whole_pairs(const std::vector<double>& x, const std::vector<double>& y) {
  Sample pairs;
  for (size_t i = 0; i < x.size(); ++i) {
    if (std::isnan(x[i] + y[i])) continue;
    pairs.x.push_back(x[i]);
    pairs.paired.push_back(y[i]);
  }
  return pairs;
}

// Fills in the figures, and says whether their interval lies wholly on the finding's side of 0.
bool compare_figures(Measure measure, const Sample& own, const Sample& rest, Finding& finding) {
  finding.measure = measure;
  finding.value = figure_of(finding, own);
  finding.peers = figure_of(finding, rest);
  if (own.x.size() < 2 || rest.x.size() < 2) return false;
  const auto variance_of = row_of(measure).variance;
  finding.margin = student_quantile(kOutsideInterval, real(own.x.size() - 1)) *
                   std::sqrt(variance_of(own, finding.value) + variance_of(rest, finding.peers));
  const double gap = finding.value - finding.peers;
  return (finding.direction == Direction::kOtherShape ? std::abs(gap)
          : is_less(finding.direction)                ? -gap
                                                      : gap) > finding.margin;
}

// The range whose share of the readings differs most, by the two-sample score test.
void compare_ranges_of(const std::vector<double>& own, const std::vector<double>& rest,
                       Finding& finding) {
  std::vector<double> all;
  std::merge(own.begin(), own.end(), rest.begin(), rest.end(), std::back_inserter(all));
  std::vector<double> ends = {-HUGE_VAL};
  for (const double share : kRangeEnds)
    ends.push_back(all[static_cast<size_t>(share * real(all.size()))]);
  ends.push_back(HUGE_VAL);
  double best = 0;
  for (size_t a = 0; a < ends.size(); ++a) {
    for (size_t b = a + 1; b < ends.size(); ++b) {
      const auto share_of = [&](const std::vector<double>& x) {
        return static_cast<double>(std::upper_bound(x.begin(), x.end(), ends[b]) -
                                   std::upper_bound(x.begin(), x.end(), ends[a])) /
               real(x.size());
      };
      const double error = std::sqrt(share_of(all) * (1 - share_of(all)) *
                                     (1 / real(own.size()) + 1 / real(rest.size())));
      const double excess = share_of(own) - share_of(rest);
      if (!(excess > best * error)) continue;
      best = excess / error;
      finding.measure = Measure::kShareInRange;
      finding.value = share_of(own);
      finding.peers = share_of(rest);
      finding.margin = normal_quantile(kOutsideInterval) * error;
      finding.range = {ends[a], ends[b]};
    }
  }
}

class ExactFindings {
 public:
  ExactFindings(const ScoredPanel& scored, const std::vector<Row>& rows, Context& context)
      : scored_(scored), rows_(rows), context_(context) {
    for (const Series& series : scored.variables) known_.push_back(expect_in_blocks(series, rows));
  }

  // The plainest figure whose interval bears the finding out.
  Finding explain(size_t j, const Subject& subject, bool raised) {
    const size_t v = subject.variable;
    Finding finding = {j, kNoView, v, subject.other_variable, !scored_.blocks.empty()};
    finding.direction = raised ? Direction::kHigher : Direction::kLower;
    if (scored_.variables[v].exposure.size() > 0) return as_rate(finding);
    const BlockResiduals& left = residuals(v);
    if (subject.sensitive == Sensitive::kToLink) {
      const BlockResiduals& other = residuals(subject.other_variable);
      finding.direction = Direction::kOtherShape;
      compare_figures(Measure::kCorrelation, whole_pairs(left.of[j], other.of[j]),
                      whole_pairs(left.rest, other.rest), finding);
      return finding;
    }
    const Sample own = {BlockResiduals::sorted_known(left.of[j])};
    const Sample rest = {left.sorted_rest};
    if (own.x.empty() || rest.x.empty()) return finding;
    if (subject.sensitive != Sensitive::kToShift) finding.direction = direction_of(own.x, rest.x);
    if (is_shift(finding.direction)) {
      const Sample all_rest = {whole_pairs(left.rest, left.rest).x};
      if (compare_figures(Measure::kMean, own, all_rest, finding) ||
          compare_figures(Measure::kMedian, own, rest, finding))
        return in_own_units(finding);
    } else if (finding.direction != Direction::kOtherShape &&
               compare_figures(Measure::kSd, own, rest, finding)) {
      return finding;
    }
    compare_ranges_of(own.x, rest.x, finding);
    return finding;
  }

  // The test does not exclude a gap of 0 for a sequence that it does not name, so neither does the
  // interval.
  std::vector<Size> sizes(size_t v) const {
    std::vector<Size> all = sizes_of(scored_.variables[v], known_[v], false, rows_);
    for (size_t j = 0; j < all.size(); ++j) {
      if (!rows_[j].found) all[j].margin = std::fmax(all[j].margin, std::abs(all[j].gap()));
    }
    return all;
  }

 private:
  const BlockResiduals& residuals(size_t v) {
    return residuals_.try_emplace(v, scored_.variables[v], known_[v], scored_, rows_).first->second;
  }

  Finding as_rate(Finding finding) const {
    const PerReading* expected =
        scored_.blocks.empty() ? nullptr : &known_[finding.variable].expected;
    finding.centered = false;
    Figures(scored_.variables, {}, rows_, context_).fill(finding, {}, {}, {expected});
    return finding;
  }

  // Within blocks, the figure is the sequence's own, beside what its blocks lead one to expect.
  Finding in_own_units(Finding finding) const {
    if (scored_.blocks.empty()) return finding;
    const Sequence& item = scored_.variables[finding.variable].readings.items[finding.sequence];
    const double gap = finding.value - finding.peers;
    finding.value = figure_of(finding, {{item.values, item.values + item.length}});
    finding.expected = finding.value - gap;
    finding.peers = kUnknown;
    finding.centered = false;
    return finding;
  }

  const ScoredPanel& scored_;
  const std::vector<Row>& rows_;
  Context& context_;
  std::vector<Expectation> known_;
  std::map<size_t, BlockResiduals> residuals_;
};

}  // namespace

void name_if_wanted(Finding finding, const Question& question, Result& result) {
  Row& row = result.rows[finding.sequence];
  row.direction = finding.direction;
  row.named = question.wants(finding.direction, finding.variable);
  if (!row.named) row.p_value = 1;
  finding.strength = strength_of(row.p_value, question.alpha);
  if (row.named) result.reasons.push_back(finding);
}

void sum_up_rows(const Question& question, Result& result) {
  result.p_value = 1;
  for (Row& row : result.rows) {
    row.strength = strength_of(row.p_value, question.alpha);
    result.p_value = std::min(result.p_value, row.p_value);
  }
  if (result.verdict != Verdict::kGoOn)
    result.verdict = result.reasons.empty() ? Verdict::kNone : Verdict::kOutliers;
}

Result conclude_exact(const ExactResult& exact, const ScoredPanel& scored, const Question& question,
                      Context& context) {
  Result result;
  result.rows.resize(scored.lengths.size());
  for (size_t j = 0; j < result.rows.size(); ++j) {
    result.rows[j].length = real(scored.lengths[j]);
    result.rows[j].p_value = exact.p_values[j];
  }
  for (const size_t j : exact.outliers) result.rows[j].found = true;
  ExactFindings findings(scored, result.rows, context);
  for (size_t i = 0; i < exact.outliers.size(); ++i) {
    const size_t j = exact.outliers[i];
    const auto& [subject, raised] = exact.telling[i];
    name_if_wanted(findings.explain(j, subject, raised), question, result);
    const Sequence& item = scored.variables[subject.variable].readings.items[j];
    if (result.rows[j].named && item.length > 0)
      result.episodes.push_back({j, item.time_at(0), item.time_at(item.length - 1)});
    context.poll();
  }
  for (size_t v = 0; v < scored.variables.size(); ++v) result.sizes.push_back(findings.sizes(v));
  result.verdict = Verdict::kNone;
  sum_up_rows(question, result);
  // Among equal p-values, the farthest sequence came closest.
  choose_runner_up(result, [&](const Row& row) {
    return row.strength + 1e-9 * exact.departures[static_cast<size_t>(&row - result.rows.data())];
  });
  result.proof = {exact.p_all_alike, exact.p_rest_alike, exact.lacks_majority,
                  scored.shows_dependence()};
  return result;
}

}  // namespace outseq
