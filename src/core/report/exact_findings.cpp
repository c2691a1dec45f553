#include "exact_findings.h"

#include <map>

#include "../base/distributions.h"
#include "describe.h"

namespace outseq {
namespace {

constexpr double kExactIntervalLevel = 0.05;
// The others' readings are thinned to this many for medians and ranges.
constexpr size_t kMostRestReadings = 20000;
// A range in which an outlier reads more or less often ends at two of these quantiles of all.
constexpr std::array<double, 15> kRangeEnds = {0.01, 0.02, 0.05, 0.1, 0.2,  0.3,  0.4, 0.5,
                                               0.6,  0.7,  0.8,  0.9, 0.95, 0.98, 0.99};

// A figure of some readings, and its variance.
struct Figure {
  double value = 0;
  double variance = 0;
};

Figure mean_figure(const std::vector<double>& x) {
  const double centre = mean(x);
  return {centre,
          mean(each(x, [&](double one) { return square(one - centre); })) / real(x.size() - 1)};
}

// The ranks n / 2 +- sqrt(n) are two standard errors from the median. The values are in order.
Figure median_figure(const std::vector<double>& x) {
  const auto reach = std::min(static_cast<size_t>(std::sqrt(real(x.size()))), (x.size() - 1) / 2);
  return {sorted_median(x.data(), x.size()),
          square((x[x.size() / 2 + reach] - x[(x.size() - 1) / 2 - reach]) / 4)};
}

Figure sd_figure(const std::vector<double>& x) {
  const double centre = mean(x);
  const Figure squares = mean_figure(each(x, [&](double one) { return square(one - centre); }));
  const double variance = squares.value * real(x.size()) / real(x.size() - 1);
  return {std::sqrt(variance), variance > 0 ? squares.variance / (4 * variance) : 0};
}

Figure correlation_figure(const std::vector<double>& x, const std::vector<double>& y) {
  const arma::vec a = arma::vec(x) - mean(x);
  const arma::vec b = arma::vec(y) - mean(y);
  const double r = arma::dot(a, b) / std::sqrt(arma::dot(a, a) * arma::dot(b, b));
  return {r, square(1 - square(r)) / real(x.size() - 1)};
}

// The readings of one variable, less the mean that the healthy sequences have in their block.
class BlockResiduals {
 public:
  BlockResiduals(const Sequences& readings, const std::vector<std::uint32_t>& blocks,
                 const std::vector<Row>& rows) {
    std::map<std::uint32_t, std::pair<double, double>> totals;
    const auto visit = [&](auto action) {
      for (size_t j = 0, row = 0; j < readings.size(); ++j) {
        for (size_t i = 0; i < readings.items[j].length && !blocks.empty(); ++i)
          action(j, i, totals[blocks[row++]]);
      }
    };
    for (const Sequence& item : readings.items)
      of.emplace_back(item.values, item.values + item.length);
    visit([&](size_t j, size_t i, std::pair<double, double>& total) {
      if (!rows[j].found) total = {total.first + of[j][i], total.second + 1};
    });
    visit([&](size_t j, size_t i, const std::pair<double, double>& total) {
      of[j][i] = total.second > 0 ? of[j][i] - total.first / total.second : 0;
    });
    for (size_t j = 0; j < of.size(); ++j) {
      if (!rows[j].found) rest.insert(rest.end(), of[j].begin(), of[j].end());
    }
    sorted_rest = even_sample(rest.data(), rest.size(), kMostRestReadings);
    if (std::any_of(rows.begin(), rows.end(), [](const Row& row) { return row.found; }))
      std::sort(sorted_rest.begin(), sorted_rest.end());
  }

  PerReading of;
  std::vector<double> rest;  // of the sequences that were not found to differ
  std::vector<double> sorted_rest;
};

// Fills in the figures, and says whether their interval lies wholly on the finding's side of 0.
bool compare_figures(Measure measure, const Figure& own, const Figure& rest, double rows,
                     Finding& finding) {
  finding.measure = measure;
  finding.value = own.value;
  finding.peers = rest.value;
  finding.margin =
      student_quantile(kExactIntervalLevel, rows - 1) * std::sqrt(own.variance + rest.variance);
  const bool less =
      finding.direction == Direction::kLower || finding.direction == Direction::kNarrower;
  const double gap = own.value - rest.value;
  return (finding.direction == Direction::kOtherShape ? std::abs(gap)
          : less                                      ? -gap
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
      finding.margin = normal_quantile(kExactIntervalLevel) * error;
      finding.range = {ends[a], ends[b]};
    }
  }
}

class ExactFindings {
 public:
  ExactFindings(const Sequences& data, const std::vector<std::uint32_t>& blocks, Result& result)
      : data_(data), blocks_(blocks), result_(result) {}

  // The plainest figure whose interval bears the finding out.
  Finding explain(size_t j, const FeatureKernel& kernel, bool raised) {
    Finding finding = {j, kNoView, kernel.variable, kernel.other_variable, !blocks_.empty()};
    const BlockResiduals& left = residuals(kernel.variable);
    std::vector<double> own = left.of[j];
    const double rows = real(own.size());
    if (kernel.sensitive == Sensitive::kToLink) {
      const BlockResiduals& other = residuals(kernel.other_variable);
      finding.direction = Direction::kOtherShape;
      compare_figures(Measure::kCorrelation, correlation_figure(own, other.of[j]),
                      correlation_figure(left.rest, other.rest), rows, finding);
      return finding;
    }
    std::sort(own.begin(), own.end());
    finding.direction = kernel.sensitive == Sensitive::kToShift
                            ? (raised ? Direction::kHigher : Direction::kLower)
                            : direction_of(own, left.sorted_rest);
    if (is_shift(finding.direction)) {
      if (compare_figures(Measure::kMean, mean_figure(own), mean_figure(left.rest), rows, finding))
        return in_own_units(finding);
      if (compare_figures(Measure::kMedian, median_figure(own), median_figure(left.sorted_rest),
                          rows, finding))
        return in_own_units(finding);
    } else if (finding.direction != Direction::kOtherShape &&
               compare_figures(Measure::kSd, sd_figure(own), sd_figure(left.rest), rows, finding)) {
      return finding;
    }
    compare_ranges_of(own, left.sorted_rest, finding);
    return finding;
  }

 private:
  const BlockResiduals& residuals(size_t variable) {
    return residuals_.try_emplace(variable, data_.variable(variable), blocks_, result_.rows)
        .first->second;
  }

  // Within blocks, the figure is the sequence's own, beside what its blocks lead one to expect.
  Finding in_own_units(Finding finding) const {
    if (blocks_.empty()) return finding;
    const Sequence item = data_.variable(finding.variable).items[finding.sequence];
    const std::vector<double> own(item.values, item.values + item.length);
    const double gap = finding.value - finding.peers;
    finding.value = finding.measure == Measure::kMean ? mean(own) : median(own);
    finding.expected = finding.value - gap;
    finding.peers = kUnknown;
    finding.centered = false;
    return finding;
  }

  const Sequences& data_;
  const std::vector<std::uint32_t>& blocks_;
  Result& result_;
  std::map<size_t, BlockResiduals> residuals_;
};

// An outlier in another direction than was asked for is mentioned, and not named.
void name_if_wanted(Finding finding, const Question& question, Result& result) {
  Row& row = result.rows[finding.sequence];
  const Direction wanted = question.wanted_in(finding.variable);
  row.direction = finding.direction;
  row.named = wanted == Direction::kNone || finding.direction == wanted;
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
  choose_runner_up(result, &Row::strength);
}

}  // namespace

void conclude_exact(const ExactResult& exact, const Sequences& data,
                    const std::vector<std::uint32_t>& blocks, const Question& question,
                    Result& result, Context& context) {
  result.rows.resize(data.size());
  for (size_t j = 0; j < data.size(); ++j) {
    result.rows[j].length = real(data.items[j].length);
    result.rows[j].p_value = exact.p_values[j];
  }
  for (const size_t j : exact.outliers) result.rows[j].found = true;
  ExactFindings findings(data, blocks, result);
  for (size_t i = 0; i < exact.outliers.size(); ++i) {
    const size_t j = exact.outliers[i];
    name_if_wanted(findings.explain(j, exact.telling[i], exact.raised[i] != 0), question, result);
    if (result.rows[j].named)
      result.episodes.push_back(
          {j, data.items[j].time_at(0), data.items[j].time_at(data.items[j].length - 1)});
    context.poll();
  }
  result.verdict = Verdict::kNone;
  sum_up_rows(question, result);
  result.proof = {exact.every_set, exact.p_all_alike, exact.log_evidence};
}

void conclude_betting(const BettingTest& test, const BettingState& state, const Question& question,
                      bool ended, Result& result) {
  const size_t count = state.sequences();
  const std::vector<size_t> outliers = state.outliers();
  const double rows = real(state.rows);
  result.verdict = ended && !outliers.empty() ? Verdict::kOutliers : state.verdict;
  result.rows.resize(count);
  Proof& proof = result.proof.emplace();
  for (size_t j = 0; j < count; ++j) {
    Row& row = result.rows[j];
    row.length = rows;
    row.found = state.named_at[j] > 0 && result.verdict != Verdict::kGoOn;
    row.p_value = std::min(1.0, real(count) * std::exp(-state.evidence[j]));
    // The design may allow no further name, or rounding may put the two a hair apart.
    row.p_value = state.named_at[j] > 0           ? std::min(row.p_value, question.alpha)
                  : row.p_value <= question.alpha ? 1
                                                  : row.p_value;
    proof.log_evidence.push_back(test.against_all(j));
  }
  for (const size_t j : outliers) {
    if (!result.rows[j].found) continue;
    const auto [direction, variable] = test.difference(j);
    Finding finding = {j, kNoView, variable, variable, false, false, direction};
    const bool by_mean = is_shift(direction);
    const auto figure_of = [&, v = variable](size_t k) {
      const double* const own = &state.moments[2 * (k * state.variables + v)];
      return by_mean ? own[0] : std::sqrt(own[1] / (rows - 1));
    };
    std::vector<double> peers;
    for (size_t k = 0; k < count; ++k) {
      if (state.named_at[k] == 0) peers.push_back(figure_of(k));
    }
    if (direction != Direction::kOtherShape) {
      finding.measure = by_mean ? Measure::kMean : Measure::kSd;
      finding.value = figure_of(j);
      finding.peers = median(std::move(peers));
    }
    name_if_wanted(finding, question, result);
  }
  sum_up_rows(question, result);
  result.evidence =
      std::exp(std::min(700.0, *std::max_element(state.evidence.begin(), state.evidence.end())));
  result.threshold = std::exp(test.bar());
  proof.shows_memory = test.shows_memory();
  proof.path = state.path;
  proof.looks = state.looks;
}

}  // namespace outseq
