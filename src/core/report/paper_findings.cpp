#include "paper_findings.h"

#include "describe.h"

namespace outseq {
namespace {

// The most strength that a sequence has if it is not named.
constexpr double kJustBelow = 0.99;

// The baseline can name every sequence, which leaves none to compare with.
std::vector<std::vector<size_t>> compared_together(const std::vector<size_t>& outliers,
                                                   size_t sequences) {
  if (outliers.size() < sequences) return {outliers};
  std::vector<std::vector<size_t>> alone;
  alone.reserve(outliers.size());
  for (const size_t j : outliers) alone.push_back({j});
  return alone;
}

void explain(const Sequences& data, const std::vector<size_t>& outliers, Result& result,
             Context& context) {
  const size_t first_driver = result.drivers.size();
  if (data.variables > 1) {
    const std::vector<Driver> drivers = find_drivers(data, outliers, context);
    result.drivers.insert(result.drivers.end(), drivers.begin(), drivers.end());
  }
  std::vector<std::vector<double>> rests(data.variables);
  for (size_t i = 0; i < outliers.size(); ++i) {
    const size_t j = outliers[i];
    const size_t v =
        data.variables > 1 ? result.drivers[first_driver + i * data.variables].variable : 0;
    if (rests[v].empty()) {
      rests[v] =
          sorted_sample(all_but(data.variable(v), outliers), data.variables > 1 ? 5000 : 10000);
    }
    Sequence own = data.items[j];
    own.values += v * own.stride;
    Finding finding = {j, kNoView, v, v};
    finding.direction = direction_of(sorted_sample({own}, 2000), rests[v]);
    result.rows[j].direction = finding.direction;
    result.reasons.push_back(finding);
    context.poll();
  }
}

// The paper's rule is about sets, so a score and its threshold can disagree
// with the names. The strength never does.
double score_strength(const Row& row, double evidence) {
  const double score = row.named ? std::max(row.score, evidence) : row.score;
  const double ratio = score > 0 ? score / row.threshold : 0;
  if (row.named) return std::max(ratio, std::nextafter(1.0, 2.0));
  return ratio > 1 ? kJustBelow : ratio;
}

void score_rows(const Gram& gram, const std::vector<size_t>& removed,
                const LengthAllowance& allowance, Result& result) {
  const arma::vec scores = scores_without(gram, removed, result.kernel.bound);
  const arma::vec extra = allowance.at(gram.length);
  for (size_t j = 0; j < gram.size(); ++j) {
    result.rows[j].score = scores[j];
    result.rows[j].threshold = result.threshold + (extra.is_empty() ? 0 : extra[j]);
  }
}

void take_figures(const PaperResult& paper, Result& result) {
  result.kernel = paper.kernel;
  result.evidence = paper.evidence;
  result.threshold = paper.threshold;
  result.certified = paper.progress.look.certified;
  result.progress = paper.progress;
  result.history = paper.history;
}

}  // namespace

void conclude(Sums& sums, const PaperResult& paper, const Sequences& data, const Question& request,
              Result& result, Context& context) {
  const Look& look = paper.progress.look;
  take_figures(paper, result);
  const SumsState& state = sums.state();
  result.verdict = look.verdict;
  result.rows.resize(state.length.n_elem);
  for (size_t j = 0; j < result.rows.size(); ++j) {
    result.rows[j].length = state.length[j];
    result.rows[j].threshold = result.threshold;
  }
  if (state.length.min() < 2) return;
  score_rows(sums.gram(context), request.design.baseline() ? std::vector<size_t>{} : look.outliers,
             request.design.allowance, result);

  if (!look.outliers.empty()) {
    std::vector<double> quantiles;
    const Sequences known =
        data.size() > 0 ? data
                        : blurred_sequences(state.features, result.kernel.bandwidth, quantiles);
    for (const auto& outliers : compared_together(look.outliers, known.size())) {
      explain(known, outliers, result, context);
    }
  }
  for (const size_t j : look.outliers) {
    Row& row = result.rows[j];
    row.found = true;
    const auto own = [&](const Finding& finding) { return finding.sequence == j; };
    const Direction wanted = request.wanted_in(
        std::find_if(result.reasons.begin(), result.reasons.end(), own)->variable);
    row.named = wanted == Direction::kNone || row.direction == wanted;
    if (!row.named || data.size() == 0) continue;
    result.episodes.push_back(
        {j, data.items[j].time_at(0), data.items[j].time_at(data.items[j].length - 1)});
  }
  for (Row& row : result.rows) {
    row.strength = row.found && !row.named ? 0 : score_strength(row, result.evidence);
  }
  std::vector<Finding>& reasons = result.reasons;
  const auto unwanted = [&](const Finding& finding) {
    return !result.rows[finding.sequence].named;
  };
  reasons.erase(std::remove_if(reasons.begin(), reasons.end(), unwanted), reasons.end());
  for (Finding& finding : reasons) finding.strength = result.rows[finding.sequence].strength;
  choose_runner_up(result, [](const Row& row) {
    return row.score - (std::isfinite(row.threshold) ? row.threshold : 0);
  });
  if (look.verdict == Verdict::kOutliers && reasons.empty()) {
    result.verdict = Verdict::kNone;
    result.evidence = result.runner_up
                          ? std::min(result.rows[*result.runner_up].score, result.threshold)
                          : result.threshold;
  }
}

}  // namespace outseq
