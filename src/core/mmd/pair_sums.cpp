// Sums for any kernel, over every pair of observations. Memory is linear in the
// data: kernel values are added up tile by tile and never stored.
#include <algorithm>
#include <utility>

#include "../base/simd/aligned.h"
#include "laplace.h"
#include "sums.h"

namespace outseq {
namespace {

// Stored points [first, first + count), which belong to one sequence.
struct OwnedRows {
  size_t first;
  size_t count;
  size_t owner;
};

class PairSums : public Sums {
 public:
  PairSums(Kernel kernel, size_t sequences, size_t variables)
      : kernel_(std::move(kernel)), variables_(variables) {
    state_.length.zeros(sequences);
    state_.diagonal.zeros(sequences);
    state_.table.zeros(sequences, sequences);
  }

  void append(const Sequences& more, Context& context) override {
    const size_t added = more.observations();
    // Sorting everything again costs about as much as pairing 64 new points.
    const bool sorts = kernel_.kind == KernelKind::kLaplace && variables_ == 1 && added > 64;
    if (sorts && kernel_.scale.empty() && stored_ == 0 && borrowed_.size() == 0)
      return sum_borrowed(more, context);
    if (borrowed_.size() > 0) store(std::exchange(borrowed_, {}));
    const size_t first_new = segments_.size();
    store(more);
    for (size_t s = first_new; s < segments_.size(); ++s) {
      const OwnedRows& segment = segments_[s];
      state_.length[segment.owner] += static_cast<double>(segment.count);
      state_.diagonal[segment.owner] += kernel_.diagonal_sum(points(segment.first, segment.count));
    }
    if (sorts) {
      sum_by_sorting(context);
    } else {
      sum_new_pairs(first_new, added, context);
    }
  }

  void clear() override {
    state_.length.zeros();
    state_.diagonal.zeros();
    state_.table.zeros();
    segments_.clear();
    borrowed_ = {};
    stored_ = 0;
  }

  const Gram& gram(Context& /*context*/) override {
    gram_.set_table(state_.table, state_.length, state_.diagonal, known_positive());
    return gram_;
  }

  void restore(SumsState state, const Sequences& seen) override {
    clear();
    store(seen);
    state_ = std::move(state);
  }

 private:
  static constexpr size_t kSegmentRows = 256;

  bool known_positive() const { return kernel_.kind != KernelKind::kCustom; }

  simd::Points points(size_t first, size_t count) const {
    return {values_.data(), stride_, variables_, first, count};
  }

  void make_room(size_t rows) {
    if (rows <= stride_) return;
    // An odd number of cache lines keeps the columns from evicting each other.
    const size_t stride = 8 * ((std::max(rows, 2 * stored_) / 8 + 1) | 1U);
    simd::AlignedDoubles larger(stride * variables_);
    for (size_t v = 0; v < variables_; ++v) {
      std::copy_n(values_.data() + v * stride_, stored_, larger.data() + v * stride);
    }
    values_ = std::move(larger);
    stride_ = stride;
  }

  void store(const Sequences& more) {
    make_room(stored_ + more.observations() + simd::kPadding);
    for (size_t j = 0; j < more.size(); ++j) {
      const Sequence& item = more.items[j];
      for (size_t v = 0; v < variables_; ++v) {
        const double* const from = item.values + v * item.stride;
        double* const to = values_.data() + v * stride_ + stored_;
        if (kernel_.scale.empty()) {
          std::copy_n(from, item.length, to);
        } else {
          std::transform(from, from + item.length, to,
                         [&](double x) { return std::clamp(x / kernel_.scale[v], -1e308, 1e308); });
        }
      }
      for (size_t row = 0; row < item.length; row += kSegmentRows) {
        segments_.push_back({stored_ + row, std::min(kSegmentRows, item.length - row), j});
      }
      stored_ += item.length;
    }
  }

  // Most sums get one batch of data, which then need not be copied.
  void sum_borrowed(const Sequences& data, Context& context) {
    borrowed_ = data;
    std::vector<size_t> owners(data.size());
    for (size_t j = 0; j < data.size(); ++j) {
      owners[j] = j;
      state_.length[j] = state_.diagonal[j] = static_cast<double>(data.items[j].length);
    }
    state_.table = laplace_table(data, owners, data.size(), kernel_.bandwidth, context);
  }

  void sum_by_sorting(Context& context) {
    Sequences parts;
    std::vector<size_t> owners;
    for (const OwnedRows& segment : segments_) {
      if (!owners.empty() && owners.back() == segment.owner) {
        parts.items.back().length += segment.count;
        continue;
      }
      parts.items.push_back({values_.data() + segment.first, segment.count, 0});
      owners.push_back(segment.owner);
    }
    state_.table = laplace_table(parts, owners, state_.length.n_elem, kernel_.bandwidth, context);
  }

  // out[l] = the sum between segment s and the earlier points of sequence l.
  // Pairs inside the segment count half, as the caller adds the transpose.
  void sum_segment(size_t s, std::vector<double>& tile, double* out, Context& context) const {
    const OwnedRows& own = segments_[s];
    const size_t end = own.first + own.count;
    const size_t tile_width =
        kernel_.thread_safe() ? simd::kPadding * std::max<size_t>(1, 256 / variables_) : 2048;
    size_t other = 0;
    for (size_t first = 0; first < end; first += tile_width) {
      const size_t last = std::min(end, first + tile_width);
      tile.assign(last - first + simd::kPadding, 0.0);
      kernel_.add_column_sums(points(own.first, own.count), points(first, last - first),
                              tile.data());
      for (size_t point = first; point < last;) {
        const size_t other_end = segments_[other].first + segments_[other].count;
        double sum = 0;
        for (; point < std::min(last, other_end); ++point) sum += tile[point - first];
        out[segments_[other].owner] += other == s ? sum / 2 : sum;
        if (point == other_end) ++other;
      }
      if (last < end) context.poll();
    }
  }

  // Each segment gets its own result, added in order: threads change nothing.
  void sum_new_pairs(size_t first_new, size_t added, Context& context) {
    const size_t sequences = state_.length.n_elem;
    const size_t per_round = std::max<size_t>(64, (size_t{1} << 21U) / sequences);
    const bool worth_threads = kernel_.thread_safe() && added * stored_ > 200000;
    std::vector<std::vector<double>> tiles(context.workers());
    for (size_t begin = first_new; begin < segments_.size(); begin += per_round) {
      const size_t count = std::min(per_round, segments_.size() - begin);
      arma::mat results(sequences, count, arma::fill::zeros);
      context.for_each(count, worth_threads, [&](size_t task, size_t worker) {
        // Taking long and short tasks in turn keeps the reported share true.
        const size_t i = task % 2 == 0 ? count - 1 - task / 2 : task / 2;
        sum_segment(begin + i, tiles[worker], results.colptr(i), context);
      });
      for (size_t i = 0; i < count; ++i) {
        const size_t owner = segments_[begin + i].owner;
        state_.table.col(owner) += results.col(i);
        state_.table.row(owner) += results.col(i).t();
      }
    }
  }

  Kernel kernel_;
  size_t variables_;
  simd::AlignedDoubles values_;  // by column: each stored point, then padding
  size_t stride_ = 0;
  size_t stored_ = 0;
  std::vector<OwnedRows> segments_;
  Sequences borrowed_;  // summed, but not stored yet
  Gram gram_;
};

}  // namespace

std::unique_ptr<Sums> make_pair_sums(const Kernel& kernel, size_t sequences, size_t variables) {
  return std::make_unique<PairSums>(kernel, sequences, variables);
}

}  // namespace outseq
