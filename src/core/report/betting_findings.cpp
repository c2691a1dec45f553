#include "betting_findings.h"

#include "../base/distributions.h"
#include "../model/constants.h"
#include "exact_findings.h"
#include "sizes.h"

namespace outseq {
namespace {

template <typename Of>
double median_of_unnamed(const BettingState& state, size_t variable, Of of) {
  std::vector<double> figures;
  for (size_t k = 0; k < state.sequences(); ++k) {
    if (state.named_at[k] == 0) figures.push_back(std::invoke(of, state.moments_of(k, variable)));
  }
  return median_of_known(std::move(figures));
}

std::vector<Size> running_sizes(const BettingState& state, size_t variable,
                                const std::vector<Row>& rows) {
  const double peers_mean = median_of_unnamed(state, variable, &RunningMoments::mean);
  const double peers_sd = median_of_unnamed(state, variable, &RunningMoments::sd);
  std::vector<Size> sizes;
  for (size_t j = 0; j < rows.size(); ++j) {
    const RunningMoments own = state.moments_of(j, variable);
    // The gaps from the others' median leave out what all share.
    const double margin = own.gaps < 2 ? kUnknown
                                       : student_quantile(kOutsideInterval, own.gaps - 1) *
                                             std::sqrt(own.gap_variance() / own.count);
    sizes.push_back({own.count, own.count > 0 ? Measure::kMean : Measure::kNone,
                     own.count > 0 ? own.mean : kUnknown, peers_mean, margin, kUnknown, own.sd(),
                     peers_sd});
  }
  standardise(sizes, rows);
  return sizes;
}

// Under a shared load, the sd of the readings is mostly the load's, and may not show the direction.
void give_figures(Finding& finding, const BettingState& state, const Size& size) {
  const auto bears_out = [&](Measure measure, double value, double peers) {
    if (!(is_less(finding.direction) ? value < peers : value > peers)) return false;
    finding.measure = measure;
    finding.value = value;
    finding.peers = peers;
    return true;
  };
  if (is_shift(finding.direction)) {
    if (bears_out(Measure::kMean, size.value, size.reference)) finding.margin = size.margin;
  } else if (finding.direction != Direction::kOtherShape) {
    const double distance = state.moments_of(finding.sequence, finding.variable).distance();
    const double of_peers = median_of_unnamed(state, finding.variable, &RunningMoments::distance);
    if (size.peers_sd > 1.5 * of_peers || !bears_out(Measure::kSd, size.sd, size.peers_sd))
      bears_out(Measure::kCurveDistance, distance, of_peers);
  }
}

}  // namespace

Result conclude_betting(const BettingTest& test, const BettingState& state,
                        const Question& question, bool ended) {
  const size_t count = state.sequences();
  Result result;
  result.verdict = ended && test.has_wanted_name() ? Verdict::kOutliers : state.verdict;
  result.rows.resize(count);
  Proof& proof = result.proof.emplace();
  for (size_t j = 0; j < count; ++j) {
    Row& row = result.rows[j];
    row.length = real(state.rows);
    row.found = state.named_at[j] > 0 && result.verdict != Verdict::kGoOn;
    row.p_value = std::min(1.0, real(count) * std::exp(-state.evidence[j]));
    if (state.named_at[j] > 0) {
      // Rounding may put the two a hair apart.
      row.p_value = std::min(row.p_value, question.alpha);
    } else if (row.p_value <= question.alpha) {
      row.p_value = 1;
      if (state.asked_at > 0) result.tolerated.push_back(j);
    }
  }
  for (size_t v = 0; v < state.variables; ++v)
    result.sizes.push_back(running_sizes(state, v, result.rows));
  for (size_t j = 0; j < count; ++j) {
    if (state.named_at[j] == 0) continue;
    const auto [direction, variable] = test.difference(j);
    if (!result.rows[j].found) {
      if (!question.wants(direction, variable)) result.rows[j].p_value = 1;
      continue;
    }
    Finding finding = {j, kNoView, variable, variable, false, false, direction};
    give_figures(finding, state, result.sizes[variable][j]);
    name_if_wanted(finding, question, result);
  }
  sum_up_rows(question, result);
  choose_runner_up(result, &Row::strength);
  result.evidence =
      std::exp(std::min(700.0, *std::max_element(state.evidence.begin(), state.evidence.end())));
  result.threshold = std::exp(test.bar());
  proof.shows_dependence = test.shows_memory();
  proof.path = state.path;
  proof.looks = state.looks;
  return result;
}

}  // namespace outseq
