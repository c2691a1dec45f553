#include "kernels.h"

#include <array>
#include <tuple>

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

// Tukey's approximation of the normal quantile. Any rising function would keep the test exact.
double normal_score(double share) {
  return 4.91 * (std::pow(share, 0.14) - std::pow(1 - share, 0.14));
}

}  // namespace

KernelFamily::KernelFamily(size_t variables, double typical_length)
    : variables_(variables),
      resolutions_(kResolutions.size() - (typical_length < kFewestForFinest ? 1 : 0)),
      linked_(variables > 1 && variables <= kMostLinkedVariables) {
  const auto add_each = [&](Sensitive sensitive, size_t width, double weight, double joint_weight) {
    const size_t first = features_;
    for (size_t v = 0; v < variables; ++v, features_ += width)
      kernels_.push_back({sensitive, features_, features_ + width, weight / real(variables), v, v});
    if (variables > 1 && joint_weight > 0)
      kernels_.push_back({sensitive, first, features_, joint_weight, 0, 0, true});
  };
  add_each(Sensitive::kToShift, 1, kShiftWeight, kJointShiftWeight);
  add_each(Sensitive::kToScale, 1, kScaleWeight, kJointScaleWeight);
  add_each(Sensitive::kToShape, 1, kTailWeight, 0);
  add_each(Sensitive::kToShape, 1, kTailWeight, 0);
  for (size_t r = 0; r < resolutions_; ++r)
    add_each(Sensitive::kToShape, kResolutions[r].cells + 2, kResolutions[r].weight, 0);
  const size_t first = features_;
  for (size_t b = 1; b < variables && linked_; ++b) {
    for (size_t a = 0; a < b; ++a, ++features_) {
      kernels_.push_back({Sensitive::kToLink, features_, features_ + 1,
                          2 * kLinkWeight / real(variables * (variables - 1)), a, b});
    }
  }
  if (features_ > first + 1)
    kernels_.push_back({Sensitive::kToLink, first, features_, kJointLinkWeight, 0, 0, true});
  const double total = mean(each(kernels_, [](const FeatureKernel& one) { return one.weight; })) *
                       real(kernels_.size());
  for (FeatureKernel& kernel : kernels_) kernel.weight /= total;
}

void KernelFamily::add_features(const double* scores, size_t stride, double* sums) const {
  for (size_t v = 0; v < variables_; ++v) {
    const double z = scores[v * stride];
    sums[v] += z;
    sums[variables_ + v] += z * z;
    sums[2 * variables_ + v] += std::max(0.0, z - kTailStart);
    sums[3 * variables_ + v] += std::max(0.0, -z - kTailStart);
  }
  sums += 4 * variables_;
  for (size_t r = 0; r < resolutions_; ++r) {
    const size_t cells = kResolutions[r].cells;
    for (size_t v = 0; v < variables_; ++v, sums += cells + 2) {
      const double place =
          real(cells) * std::clamp((scores[v * stride] / kBumpRange + 1) / 2, 0.0, 1.0);
      const size_t cell = std::min(static_cast<size_t>(place), cells - 1);
      const double t = place - real(cell);
      sums[cell] += square(1 - t) / 2;
      sums[cell + 1] += 0.5 + t * (1 - t);
      sums[cell + 2] += square(t) / 2;
    }
  }
  for (size_t b = 1; b < variables_ && linked_; ++b) {
    for (size_t a = 0; a < b; ++a) *sums++ += scores[a * stride] * scores[b * stride];
  }
}

std::vector<double> normal_scores(const Sequences& data, const std::vector<std::uint32_t>& blocks,
                                  Context& context) {
  struct Ranked {
    double value;
    std::uint32_t block;
    std::uint32_t row;
  };
  const size_t rows = data.observations();
  std::vector<double> scores(rows * data.variables);
  context.for_each(data.variables, true, [&](size_t v, size_t /*worker*/) {
    std::vector<Ranked> all;
    all.reserve(rows);
    for (const Sequence& item : data.variable(v).items) {
      for (size_t i = 0; i < item.length; ++i) {
        const auto row = static_cast<std::uint32_t>(all.size());
        all.push_back({item.values[i], blocks.empty() ? 0 : blocks[row], row});
      }
    }
    const auto before = [](const Ranked& a, const Ranked& b) {
      return std::tie(a.block, a.value) < std::tie(b.block, b.value);
    };
    std::sort(all.begin(), all.end(), before);
    context.poll();
    for (size_t first = 0, end = 0; first < rows; first = end) {
      while (end < rows && all[end].block == all[first].block) ++end;
      for (size_t low = first, high = first; low < end; low = high) {
        while (high < end && !before(all[low], all[high])) ++high;
        const double z = normal_score(real(low + high - 2 * first) / real(2 * (end - first)));
        for (size_t i = low; i < high; ++i) scores[v * rows + all[i].row] = z;
      }
    }
  });
  return scores;
}

}  // namespace outseq
