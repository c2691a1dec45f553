#include "feature_regrouper.h"

#include <algorithm>
#include <utility>

namespace outseq {

using simd::kBlock;

namespace {

constexpr size_t kWordBits = 64;

void mark(std::uint64_t* used, size_t key) {
  used[key / kWordBits] |= std::uint64_t{1} << (key % kWordBits);
}

class FeatureRegrouper : public Regrouper {
 public:
  explicit FeatureRegrouper(std::shared_ptr<const PieceFeatures> pieces)
      : pieces_(std::move(pieces)),
        dense_(pieces_->distinct_keys() * kBlock, 0.0),
        used_(pieces_->distinct_keys() / kWordBits + 1, 0) {}

  const Gram& regroup(const std::vector<std::uint32_t>& members, const std::vector<size_t>& starts,
                      Context& context) override {
    groups_.resize(starts.size() - 1);
    lengths_.set_size(groups_.size());
    for (size_t g = 0; g < groups_.size(); ++g) {
      lengths_[g] = pieces_->add(members.data() + starts[g], starts[g + 1] - starts[g],
                                 dense_.data(), used_.data());
      collect(groups_[g]);
    }
    gram_.set_features(groups_, lengths_, context);
    return gram_;
  }

 private:
  // Moves the used blocks out of the dense array, and leaves it empty.
  void collect(Features& group) {
    group.clear();
    for (size_t word = 0; word < used_.size(); ++word) {
      for (std::uint64_t& bits = used_[word]; bits != 0; bits &= bits - 1) {
        const size_t key = word * kWordBits + static_cast<size_t>(__builtin_ctzll(bits));
        double* const block = &dense_[key * kBlock];
        group.keys.push_back(static_cast<std::int64_t>(key));
        group.values.insert(group.values.end(), block, block + kBlock);
        std::fill_n(block, kBlock, 0.0);
      }
    }
  }

  std::shared_ptr<const PieceFeatures> pieces_;
  std::vector<double> dense_;
  std::vector<std::uint64_t> used_;
  std::vector<Features> groups_;
  arma::vec lengths_;
  Gram gram_;
};

}  // namespace

PieceFeatures::PieceFeatures(const SumsState& pieces)
    : sparse_(pieces.features), lengths_(pieces.length) {
  choose_middle();
  const auto first_key = static_cast<std::int64_t>(first_key_);
  const auto last_key = static_cast<std::int64_t>(first_key_ + middle_keys_);
  rows_.assign(lengths_.n_elem * middle_keys_ * kBlock, 0.0);
  for (size_t piece = 0; piece < lengths_.n_elem; ++piece) {
    const simd::Blocks row = sparse_.row(piece);
    const auto place_of = [&](std::int64_t key) {
      return static_cast<std::uint32_t>(std::lower_bound(row.keys, row.keys + row.count, key) -
                                        row.keys);
    };
    const Middle middle = {place_of(first_key), place_of(last_key)};
    for (size_t b = middle.first; b < middle.last; ++b) {
      const size_t column = static_cast<size_t>(row.keys[b]) - first_key_;
      std::copy_n(row.values + b * kBlock, kBlock,
                  &rows_[(piece * middle_keys_ + column) * kBlock]);
    }
    middles_.push_back(middle);
    has_tail_.push_back(static_cast<char>(middle.last - middle.first < row.count));
  }
}

// The run of keys around the commonest that an eighth of the pieces have.
void PieceFeatures::choose_middle() {
  std::vector<size_t> owners(distinct_keys(), 0);
  for (size_t piece = 0; piece < lengths_.n_elem; ++piece) {
    const simd::Blocks row = sparse_.row(piece);
    for (size_t b = 0; b < row.count; ++b) ++owners[static_cast<size_t>(row.keys[b])];
  }
  const auto common = [&](size_t key) { return 8 * owners[key] >= lengths_.n_elem; };
  first_key_ = static_cast<size_t>(std::max_element(owners.begin(), owners.end()) - owners.begin());
  size_t last = first_key_;
  while (last < owners.size() && common(last)) ++last;
  while (last > first_key_ && first_key_ > 0 && common(first_key_ - 1)) --first_key_;
  middle_keys_ = last - first_key_;
}

double PieceFeatures::add(const std::uint32_t* members, size_t count, double* dense,
                          std::uint64_t* used) const {
  const simd::Routines& routines = simd::routines();
  routines.add_rows(rows_.data(), middle_keys_ * kBlock, members, count,
                    dense + first_key_ * kBlock);
  for (size_t key = 0; key < middle_keys_; ++key) mark(used, first_key_ + key);
  const auto add_tail = [&](const simd::Blocks& row, size_t from, size_t to) {
    if (from == to) return;
    routines.scatter_add({row.keys + from, row.values + from * kBlock, to - from}, dense);
    for (size_t b = from; b < to; ++b) mark(used, static_cast<size_t>(row.keys[b]));
  };
  double length = 0;
  for (size_t m = 0; m < count; ++m) {
    const size_t piece = members[m];
    length += lengths_[piece];
    if (has_tail_[piece] == 0) continue;
    const simd::Blocks row = sparse_.row(piece);
    add_tail(row, 0, middles_[piece].first);
    add_tail(row, middles_[piece].last, row.count);
  }
  return length;
}

std::unique_ptr<Regrouper> make_feature_regrouper(std::shared_ptr<const PieceFeatures> pieces) {
  return std::make_unique<FeatureRegrouper>(std::move(pieces));
}

}  // namespace outseq
