#include "from_data.h"

#include "../resample/pieces.h"
#include "conclude.h"
#include "threshold.h"
#include "verdict.h"

namespace outseq {
namespace {

// Beside the other views, a kernel that pairs all observations gets about this
// many, and none at all past this many sequences.
constexpr size_t kMostPaired = 12000;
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

// The paper's look, with a threshold from the data.
struct ValuesLook {
  std::unique_ptr<Sums> sums;
  const Gram* gram = nullptr;
  std::optional<Threshold> threshold;
  Look look;

  ValuesLook(const Sequences& data, double inflation, const Request& request, Result& result,
             Context& context)
      : sums(make_sums(result.kernel, data.size(), data.variables)) {
    sums->append(data, context);
    gram = &sums->gram(context);
    const Chance& chance =
        threshold.emplace(data, result.kernel, *gram, inflation, request, context).chance();
    result.chance = chance;
    SearchSettings settings = request.design.settings(data.size());
    settings.allowance = chance.allowance.at(gram->length);
    if (!request.identical) {
      settings.largest = std::min(settings.largest, 2 * threshold->suspects() + kSpareSizes);
      settings.evidence_share = 1e-5;
    }
    look = look_once(*gram, {Rule::kFinal, chance.lambda(), chance.lambda()}, settings, result,
                     context);
    result.rows.resize(data.size());
    result.certified = look.certified;
    keep_those_past_threshold(settings.smallest > 1, result);
  }

  // The best set can hold a sequence that is not odd itself.
  void keep_those_past_threshold(bool number_known, Result& result) {
    std::vector<size_t>& outliers = look.outliers;
    for (size_t before = SIZE_MAX; outliers.size() < before;) {
      before = outliers.size();
      score_rows(*gram, outliers, result.chance->allowance, result);
      const auto short_of = [&](size_t j) {
        return result.rows[j].score <= result.rows[j].threshold;
      };
      if (number_known && std::any_of(outliers.begin(), outliers.end(), short_of)) outliers.clear();
      outliers.erase(std::remove_if(outliers.begin(), outliers.end(), short_of), outliers.end());
    }
    if (look.verdict != Verdict::kOutliers || !outliers.empty()) return;
    look.verdict = Verdict::kNone;
    result.evidence = std::min(result.evidence, result.threshold);
  }
};

// The p-value is within alpha exactly where a sequence is named, and no smaller
// than the default permutations could show.
void set_p_value(double p, const Request& request, Result& result) {
  const double permutations = request.permutations > 0 ? real(request.permutations)
                                                       : std::max(999.0, 5 / request.alpha - 1);
  p = std::clamp(p, 1 / (permutations + 1), 1.0);
  const bool named = result.verdict == Verdict::kOutliers;
  if (named != (p <= request.alpha)) {
    p = named ? request.alpha : std::min(1.0, request.alpha + 1 / (permutations + 1));
  }
  result.p_value = p;
}

// Scores are squared distances, so their roots compare with the other views.
void offer_values(const ValuesLook& values, const Request& request, const Result& result,
                  Evidence& evidence) {
  const std::vector<size_t>& outliers = values.look.outliers;
  for (size_t j = 0; j < result.rows.size(); ++j) {
    const Row& row = result.rows[j];
    const double ratio = row.score > 0 ? std::sqrt(row.score / std::max(row.threshold, 1e-18)) : 0;
    const bool named = std::binary_search(outliers.begin(), outliers.end(), j);
    Finding finding = {j};
    finding.direction = Direction::kOtherShape;
    finding.strength = named ? ratio : std::min(ratio, kJustBelow);
    evidence.offer(finding, request.wanted);
  }
  evidence.views_used[0] = true;
  evidence.alpha = std::min(evidence.alpha, values.threshold->p_value(result.evidence));
}

std::unique_ptr<ValuesLook> look_beside_views(const Sequences& scored, Survey& survey,
                                              const Request& request, Result& result,
                                              Context& context) {
  Kernel& kernel = result.kernel;
  const bool pairs = scored.variables > 1 || kernel.kind == KernelKind::kCustom;
  if (scored.variables > 1 && scored.size() > kMostPairedSequences) return nullptr;
  const bool thins = pairs && !request.identical && scored.observations() > kMostPaired;
  const Sample sample(scored, thins ? std::max<size_t>(32, kMostPaired / scored.size()) : SIZE_MAX);
  double inflation = 1;
  if (scored.variables > 1) {
    inflation = rank_inflation(sample.data);
    kernel = resolve_kernel(kernel, sample.data, context);
    for (size_t v = 0; v < kernel.scale.size(); ++v) {
      if (sample.left_out[v] != 0) kernel.scale[v] = HUGE_VAL;
    }
  } else {
    const Scene& scene = survey.scene(0);
    const bool centered = request.centering == Centering::kAlways;
    const Channel& channel = centered ? scene.best() : scene.raw;
    inflation = scene.ordered ? std::max(1.0, channel.inflation * sample.kept_share) : 1;
    if (!kernel.resolved() && !centered) kernel.bandwidth = bandwidth_of_sorted(scene.raw.pooled);
    if (!kernel.resolved())
      kernel = resolve_kernel(kernel, Sample(scored, kMostSorted).data, context);
  }
  return std::make_unique<ValuesLook>(sample.data, inflation, request, result, context);
}

}  // namespace

void test_values(const Sequences& data, const Request& request, Result& result, Context& context) {
  result.kernel = resolve_kernel(request.design.kernel, data, context);
  const double inflation = request.permutations > 0 ? 1 : rank_inflation(data);
  const ValuesLook values(data, inflation, request, result, context);
  conclude(*values.sums, values.look, data, request, result, context);
  set_p_value(values.threshold->p_value(result.evidence), request, result);
  // With normal data and the default bandwidth, a shift of 2 standard deviations
  // scores half of the ceiling.
  const Chance& chance = *result.chance;
  if (result.verdict != Verdict::kNone || chance.lambda() < chance.ceiling / 2 ||
      chance.ceiling <= 0)
    return;
  const double most = std::max({chance.noise, chance.spread, chance.tolerance});
  result.blindness = Blindness::kTolerance;
  if (most == chance.spread)
    result.blindness = data.size() <= 4 ? Blindness::kFewPeers : Blindness::kFarPeers;
  if (most == chance.noise || chance.noise >= chance.ceiling / 2)
    result.blindness = Blindness::kNoise;
}

void test_views(const Sequences& data, const Timeline& timeline, const Sequences& scored,
                const Request& request, Result& result, Context& context) {
  Survey survey(data, timeline, request, context);
  Evidence evidence = survey.run();
  result.rows.resize(data.size());
  // The scores fill the table even where the MMD may name nobody.
  const auto values = look_beside_views(scored, survey, request, result, context);
  const bool fair = evidence.raw_is_fair || request.centering == Centering::kAlways;
  if (values && request.views[0] && fair) offer_values(*values, request, result, evidence);

  const std::vector<size_t> found = reach_verdict(data, evidence, survey, request, result, context);
  if (values && found != values->look.outliers) {
    score_rows(*values->gram, found, result.chance->allowance, result);
  }
  for (size_t j = 0; j < data.size(); ++j) {
    Row& row = result.rows[j];
    row.length = real(scored.items[j].length);
    // Another view named it, so there was no score that it had to pass.
    if (row.named && row.score <= row.threshold) row.threshold = -HUGE_VAL;
  }
  choose_runner_up(false, result);
  const bool one_way = request.wanted != Direction::kNone && result.verdict == Verdict::kNone;
  set_p_value(one_way && !found.empty() ? 1 : evidence.alpha, request, result);
}

}  // namespace outseq
