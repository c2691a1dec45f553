// Sums of the Gaussian kernel in one variable: linear time, and no data kept.
#include <algorithm>
#include <atomic>
#include <stdexcept>
#include <utility>

#include "gaussian_grid.h"
#include "sums.h"

namespace outseq {
namespace {

// Pieces of a fixed size make the rounding independent of the threads.
constexpr size_t kPiece = size_t{1} << 18U;
constexpr size_t kWorthThreads = 50000;
constexpr size_t kMostBlocks = size_t{1} << 24U;
constexpr size_t kBlocksPerValue = 5;  // at most

void check_blocks(size_t blocks) {
  if (blocks <= kMostBlocks) return;
  throw std::length_error(
      "The bandwidth is so small for these values that their sums would pass "
      "the limit of about 1 GB. Use a larger bandwidth, or the default.");
}

class FeatureSums : public Sums {
 public:
  FeatureSums(double bandwidth, size_t sequences) : grid_(bandwidth) {
    state_.length.zeros(sequences);
    state_.features.resize(sequences);
  }

  void append(const Sequences& more, Context& context) override {
    if (more.observations() >= kWorthThreads) {
      append_in_pieces(more, context);
    } else {
      for (size_t j = 0; j < more.size(); ++j) append_short(more.items[j], state_.features[j]);
    }
    size_t blocks = 0;
    for (size_t j = 0; j < more.size(); ++j) {
      state_.length[j] += static_cast<double>(more.items[j].length);
      blocks += state_.features[j].keys.size();
    }
    check_blocks(blocks);
  }

  void clear() override {
    state_.length.zeros();
    for (Features& features : state_.features) features.clear();
  }

  const Gram& gram(Context& context) override {
    gram_.set_features(state_.features, state_.length, context);
    return gram_;
  }

  void restore(SumsState state, const Sequences& /*seen*/) override { state_ = std::move(state); }

 private:
  void append_short(const Sequence& item, Features& features) {
    if (features.keys.empty()) return grid_.embed(item.values, item.length, scratch_, features);
    grid_.embed(item.values, item.length, scratch_, addition_);
    features.add(addition_);
  }

  // A tiny bandwidth is refused before its sums take the memory. Values that
  // share their cells, as nearly all do, are settled by a sample of each piece.
  void count_blocks(const Sequences& more, const std::vector<std::pair<size_t, size_t>>& pieces,
                    Context& context) {
    constexpr size_t kSample = 4096;
    size_t blocks = 0;
    for (const auto& [sequence, row] : pieces) {
      const Sequence& item = more.items[sequence];
      const size_t count = std::min(kPiece, item.length - row);
      const size_t sampled = std::min(count, kSample);
      grid_.embed(item.values + row, sampled, scratch_, addition_);
      if (addition_.keys.size() > sampled / 2 && sampled < count) {
        grid_.embed(item.values + row, count, scratch_, addition_);
      }
      check_blocks(blocks += addition_.keys.size());
      context.poll();
    }
  }

  void append_in_pieces(const Sequences& more, Context& context) {
    std::vector<std::pair<size_t, size_t>> pieces;  // sequence, first row
    for (size_t j = 0; j < more.size(); ++j) {
      for (size_t row = 0; row < more.items[j].length; row += kPiece) pieces.emplace_back(j, row);
    }
    if (more.observations() > kMostBlocks / kBlocksPerValue) count_blocks(more, pieces, context);
    std::vector<Features> embedded(pieces.size());
    std::vector<GaussianGrid::Scratch> scratch(context.workers());
    std::atomic<size_t> blocks{0};
    context.for_each(pieces.size(), true, [&](size_t p, size_t worker) {
      const Sequence& item = more.items[pieces[p].first];
      const size_t row = pieces[p].second;
      grid_.embed(item.values + row, std::min(kPiece, item.length - row), scratch[worker],
                  embedded[p]);
      check_blocks(blocks += embedded[p].keys.size());
    });
    for (size_t p = 0; p < pieces.size(); ++p) {
      Features& features = state_.features[pieces[p].first];
      if (features.keys.empty()) {
        features = std::move(embedded[p]);
      } else {
        features.add(embedded[p]);
        context.poll();
      }
    }
  }

  GaussianGrid grid_;
  GaussianGrid::Scratch scratch_;
  Features addition_;
  Gram gram_;
};

}  // namespace

std::unique_ptr<Sums> make_feature_sums(const Kernel& kernel, size_t sequences) {
  return std::make_unique<FeatureSums>(kernel.bandwidth, sequences);
}

}  // namespace outseq
