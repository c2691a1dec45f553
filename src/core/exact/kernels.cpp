#include "kernels.h"

#include <array>

#include "../base/order.h"

namespace outseq {
namespace {

// The weights of one variable's kernels. Shifts are the commonest faults.
constexpr double kShiftWeight = 0.38;
constexpr double kScaleWeight = 0.12;
constexpr double kTailWeight = 0.07;  // of each
// A tail's feature is max(0, |z| - this).
constexpr double kTailStart = 1.7;

// Bumps cover the scores from -kBumpRange to kBumpRange with this many quadratic B-splines, less 2.
struct Resolution {
  size_t cells;
  double weight;
};
constexpr double kBumpRange = 2.4;
constexpr std::array<Resolution, 3> kResolutions = {{{5, 0.15}, {10, 0.3}, {24, 0.05}}};
// The finest bumps need sequences of this length.
constexpr double kFewestForFinest = 100;

// With several variables, these kernels of all together stand beside those of each, which share 1.
constexpr double kJointShiftWeight = 0.4;
constexpr double kJointScaleWeight = 0.1;
constexpr double kLinkWeight = 0.4;  // shared by the pairs
constexpr double kJointLinkWeight = 0.05;
constexpr size_t kMostLinkedVariables = 16;

struct FeatureLayout {
  size_t variables;
  size_t resolutions;
  bool linked;
};

void add_features(const FeatureLayout& layout, const double* scores, size_t stride, double* sums) {
  for (size_t v = 0; v < layout.variables; ++v) {
    const double z = scores[v * stride];
    sums[v] += z;
    sums[layout.variables + v] += z * z;
    sums[2 * layout.variables + v] += std::max(0.0, z - kTailStart);
    sums[3 * layout.variables + v] += std::max(0.0, -z - kTailStart);
  }
  sums += 4 * layout.variables;
  for (size_t r = 0; r < layout.resolutions; ++r) {
    const size_t cells = kResolutions[r].cells;
    for (size_t v = 0; v < layout.variables; ++v, sums += cells + 2) {
      const double place =
          real(cells) * std::clamp((scores[v * stride] / kBumpRange + 1) / 2, 0.0, 1.0);
      const size_t cell = std::min(static_cast<size_t>(place), cells - 1);
      const double t = place - real(cell);
      sums[cell] += square(1 - t) / 2;
      sums[cell + 1] += 0.5 + t * (1 - t);
      sums[cell + 2] += square(t) / 2;
    }
  }
  for (size_t b = 1; b < layout.variables && layout.linked; ++b) {
    for (size_t a = 0; a < b; ++a) *sums++ += scores[a * stride] * scores[b * stride];
  }
}

}  // namespace

KernelFeatures many_kernels(const ScoredPanel& scored) {
  const size_t variables = scored.variables.size();
  const bool finest = median(each(scored.lengths, real)) >= kFewestForFinest;
  const FeatureLayout layout = {variables, kResolutions.size() - (finest ? 0 : 1),
                                variables > 1 && variables <= kMostLinkedVariables};
  KernelFeatures all;
  std::vector<FeatureKernel>& kernels = all.kernels;
  const auto add = [&](size_t count, size_t width, double weight, double joint_weight) {
    const size_t first = all.count;
    for (size_t k = 0; k < count; ++k, all.count += width)
      kernels.push_back({all.count, all.count + width, weight / real(count)});
    if (count > 1 && joint_weight > 0) kernels.push_back({first, all.count, joint_weight});
  };
  add(variables, 1, kShiftWeight, kJointShiftWeight);
  add(variables, 1, kScaleWeight, kJointScaleWeight);
  add(2 * variables, 1, 2 * kTailWeight, 0);
  for (size_t r = 0; r < layout.resolutions; ++r)
    add(variables, kResolutions[r].cells + 2, kResolutions[r].weight, 0);
  if (layout.linked) add(variables * (variables - 1) / 2, 1, kLinkWeight, kJointLinkWeight);
  const double total = mean(each(kernels, [](const FeatureKernel& one) { return one.weight; })) *
                       real(kernels.size());
  for (FeatureKernel& kernel : kernels) kernel.weight /= total;
  all.add = [&scored, layout](size_t row, double* sums) {
    add_features(layout, &scored.scores[row], scored.rows, sums);
  };
  return all;
}

}  // namespace outseq
