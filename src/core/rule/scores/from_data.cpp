#include "from_data.h"

#include "../../exact/pieces.h"
#include "../../peers/constants.h"
#include "../../tell/conclude.h"
#include "../../tell/describe.h"

namespace outseq {
namespace {

// Beside the views, a kernel that pairs all observations gets about this many, but
// at least these of each sequence, and none at all past this many sequences.
constexpr size_t kMostPaired = 2400;
// Below that, the square of their number is this many times the values, which keeps the scores
// under a fifth of the time.
constexpr double kPairsPerValue = 120;
constexpr size_t kFewestPairedRows = 16;
constexpr size_t kMostPairedSequences = 1000;
// A threshold from the data is itself uncertain, so its look spends less on
// proofs: it tries this many sizes beyond those of the suspects.
constexpr size_t kSpareSizes = 32;

// An even sample of the rows of each sequence. A variable that some sequence
// lacks is 0 in all of them, and so plays no part.
class Sample {
 public:
  Sample(const Sequences& all, size_t most_rows) : data(all), left_out(all.variables, 0) {
    for (size_t v = 0; v < all.variables; ++v) left_out[v] = all.variable(v).complete() ? 0 : 1;
    if (all.longest() <= most_rows && std::count(left_out.begin(), left_out.end(), 1) == 0) return;
    for (Sequence& item : data.items) item.length = std::min(item.length, most_rows);
    const size_t rows = data.observations();
    values_.resize(rows * all.variables);
    for (size_t j = 0, first = 0; j < all.size(); first += data.items[j++].length) {
      const Sequence& from = all.items[j];
      const size_t count = data.items[j].length;
      for (size_t v = 0; v < all.variables; ++v) {
        for (size_t i = 0; i < count && left_out[v] == 0; ++i) {
          values_[first + i + v * rows] =
              from.values[sampled_row(i, count, from.length) + v * from.stride];
        }
      }
      data.items[j] = {&values_[first], count, rows};
    }
    kept_share = real(rows) / real(all.observations());
  }
  Sample(const Sample&) = delete;
  Sample& operator=(const Sample&) = delete;

  Sequences data;
  std::vector<char> left_out;
  double kept_share = 1;

 private:
  std::vector<double> values_;
};

// The best set can hold a sequence that is not odd itself. Its strongest member stays, as the
// evidence says that some sequence differs.
void keep_those_past_threshold(const Gram& gram, std::vector<size_t>& outliers, Result& result) {
  while (outliers.size() > 1) {
    score_rows(gram, outliers, result.chance->allowance, result);
    const auto lead = [&](size_t j) { return result.rows[j].score - result.rows[j].threshold; };
    const auto weakest = std::min_element(outliers.begin(), outliers.end(),
                                          [&](size_t a, size_t b) { return lead(a) < lead(b); });
    if (lead(*weakest) > 0) return;
    outliers.erase(weakest);
  }
}

}  // namespace

PaperLook::PaperLook(const Sequences& data, double inflation, const Question& request,
                     Result& result, Context& context)
    : sums(make_sums(result.kernel, data.size(), data.variables)),
      settings(request.design.settings(data.size())) {
  sums->append(data, context);
  gram = &sums->gram(context);
  const Chance& chance =
      threshold.emplace(data, result.kernel, *gram, inflation, request, context).chance();
  result.chance = chance;
  settings.allowance = chance.allowance.at(gram->length);
  if (!request.identical) {
    settings.largest = std::min(settings.largest, 2 * threshold->suspects() + kSpareSizes);
    settings.evidence_share = 1e-5;
  }
  found.kernel = result.kernel;
  look_once(*gram, {Rule::kFinal, chance.lambda(), chance.lambda()}, settings, found, context);
  take_figures(found, result);
  result.rows.resize(data.size());
}

void test_identical(const Sequences& data, const Question& request, Result& result,
                    Context& context) {
  result.kernel = resolve_kernel(request.design.kernel, data, context);
  PaperLook paper(data, 1, request, result, context);
  const bool named = paper.found.progress.look.verdict == Verdict::kOutliers;
  Search search(paper.settings, context);
  search.start(*paper.gram);
  result.p_value = paper.threshold->p_value(named ? std::max(largest_h(search), result.evidence)
                                                  : result.evidence);
  if (paper.settings.smallest == 1)
    keep_those_past_threshold(*paper.gram, paper.found.progress.look.outliers, result);
  conclude(*paper.sums, paper.found, data, request, result, context);
  // Only outliers in the direction that was not asked for.
  if (named && result.verdict == Verdict::kNone) result.p_value = 1;
  // With normal data and the default bandwidth, a shift of 2 standard deviations
  // scores half of the ceiling.
  const Chance& chance = *result.chance;
  if (result.verdict == Verdict::kNone && chance.ceiling > 0 &&
      chance.noise >= chance.ceiling / 2) {
    result.blindness = Blindness::kNoise;
  }
}

std::unique_ptr<PaperLook> look_beside_views(const Sequences& data, double inflation,
                                             const std::vector<double>& sorted,
                                             const Question& request, Result& result,
                                             Context& context) {
  Kernel& kernel = result.kernel;
  if (data.variables > 1 && data.size() > kMostPairedSequences) return nullptr;
  const bool pairs = data.variables > 1 || kernel.kind == KernelKind::kCustom;
  const size_t paired =
      request.scores_decide
          ? kMostPaired
          : std::min(kMostPaired,
                     static_cast<size_t>(
                         std::sqrt(kPairsPerValue * real(data.observations() * data.variables))));
  const bool thins = pairs && !request.identical && data.observations() > paired;
  const Sample sample(data, thins ? std::max(kFewestPairedRows, paired / data.size()) : SIZE_MAX);
  if (!kernel.resolved() && !sorted.empty()) kernel.bandwidth = bandwidth_of_sorted(sorted);
  if (!kernel.resolved()) {
    kernel = resolve_kernel(kernel, Sample(sample.data, kMostRows).data, context,
                            !request.scores_decide);
  }
  for (size_t v = 0; v < kernel.scale.size(); ++v) {
    if (sample.left_out[v] != 0) kernel.scale[v] = HUGE_VAL;
  }
  return std::make_unique<PaperLook>(sample.data, std::max(1.0, inflation * sample.kept_share),
                                     request, result, context);
}

void fill_scores(const PaperLook* paper, const Sequences& data, Result& result, Context& context) {
  std::vector<size_t> found;
  for (size_t j = 0; j < result.rows.size(); ++j) {
    if (result.rows[j].found) found.push_back(j);
  }
  if (data.variables > 1 && !found.empty()) result.drivers = find_drivers(data, found, context);
  if (paper != nullptr) score_rows(*paper->gram, found, result.chance->allowance, result);
  // There was no score that a named sequence had to pass.
  for (Row& row : result.rows) {
    if (row.named && row.score <= row.threshold) row.threshold = -HUGE_VAL;
  }
  choose_runner_up(false, result);
}

}  // namespace outseq
