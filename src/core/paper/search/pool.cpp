#include "pool.h"

#include <algorithm>
#include <array>

namespace outseq {

void Pool::reset(const Gram& gram, const arma::vec& allowance) {
  gram_ = &gram;
  kept_.assign(gram.size(), 1);
  own_ = gram.mean_within();
  if (!allowance.is_empty()) own_ -= allowance;
  sum_afresh();
}

void Pool::sum_afresh() {
  gram_->sum_columns(kept_, between_);
  count_totals();
  if (gram_->lopsided()) summed_ = extent();
}

Pool::Extent Pool::extent() const {
  double all = 0;
  double longest = 0;
  for (size_t j = 0; j < kept_.size(); ++j) {
    const double length = kept_[j] != 0 ? gram_->length[j] : 0;
    all += length;
    longest = std::max(longest, length);
  }
  return {all, all - longest};
}

void Pool::remove(size_t j) {
  kept_[j] = 0;
  if (gram_->lopsided()) {
    const Extent left = extent();
    if (4 * left.all < summed_.all || 4 * left.rest < summed_.rest) return sum_afresh();
    gram_->add_column(j, -1, between_);
    return count_totals();
  }
  totals_.length -= gram_->length[j];
  totals_.pairs = pairs_without(j);
  gram_->add_column(j, -1, between_);
  // Counting afresh now and then keeps rounding from piling up.
  if (++removed_since_count_ == 16 || 2 * totals_.length < counted_length_) count_totals();
}

double Pool::keep_only(const std::vector<char>& kept) {
  double removals = 0;
  for (size_t j = 0; j < kept.size(); ++j) removals += kept[j] != kept_[j] ? 1 : 0;
  const double one_by_one = removals * gram_->column_cost();
  if (one_by_one > gram_->sum_cost()) {
    kept_ = kept;
    sum_afresh();
    return gram_->sum_cost();
  }
  for (size_t j = 0; j < kept.size(); ++j) {
    if (kept[j] != kept_[j]) remove(j);
  }
  return one_by_one;
}

void Pool::count_totals() {
  const size_t count = kept_.size();
  Totals& all = totals_ = {};
  all.giant = count;
  // Here and in visit_scores(), a branch on `kept` would often be mispredicted.
  double length = 0;
  double pairs = 0;
  for (size_t j = 0; j < count; ++j) {
    const auto weight = static_cast<double>(kept_[j]);
    length += weight * gram_->length[j];
    pairs += weight * (gram_->within[j] + between_[j]);
  }
  all.length = length;
  all.pairs = pairs;
  counted_length_ = length;
  removed_since_count_ = 0;
  if (!gram_->lopsided()) return;
  // Subtracting a sequence that is most of the data would leave only rounding.
  for (size_t j = 0; j < count; ++j) {
    if (kept_[j] == 0) continue;
    if (2 * gram_->length[j] > all.length) {
      all.giant = j;
      all.pairs_without_giant -= between_[j];
    } else {
      all.pairs_without_giant += gram_->within[j] + between_[j];
    }
  }
}

Pool::Weights::Weights(double own_length, double pool_length)
    : length(own_length),
      per_pair(1 / (pool_length * (pool_length - 1))),
      per_between(2 / (own_length * pool_length)) {}

inline double Pool::score(size_t j, const Weights& weights, double pool_pairs) const {
  return own_[j] + weights.per_pair * pool_pairs - weights.per_between * between_[j];
}

double Pool::pairs_without(size_t j) const {
  if (j == totals_.giant) return totals_.pairs_without_giant;
  return totals_.pairs - gram_->within[j] - 2 * between_[j];
}

// A removed sequence is visited too, with a score of minus infinity.
template <typename Visit>
void Pool::visit_scores(Visit visit) const {
  static constexpr std::array<double, 2> kIfKept = {-HUGE_VAL, 0};
  const arma::vec& length = gram_->length;
  Weights weights(length[0], totals_.length - length[0]);
  for (size_t j = 0; j < kept_.size(); ++j) {
    if (length[j] != weights.length) weights = {length[j], totals_.length - length[j]};
    visit(j, score(j, weights, pairs_without(j)) + kIfKept[kept_[j] != 0 ? 1 : 0]);
  }
}

double Pool::highest_score() const {
  double highest = -HUGE_VAL;
  visit_scores([&](size_t /*j*/, double value) { highest = std::max(highest, value); });
  return highest;
}

Pool::Farthest Pool::farthest() const {
  Farthest top;
  visit_scores([&](size_t j, double value) {
    if (!(value > top.next_score)) return;
    if (value > top.score) {
      top = {j, top.index, value, top.score};
    } else {
      top.next_index = j;
      top.next_score = value;
    }
  });
  return top;
}

arma::vec Pool::scores() const {
  arma::vec result(kept_.size());
  for (size_t j = 0; j < kept_.size(); ++j) {
    const double length = gram_->length[j];
    result[j] = kept_[j] != 0 ? score(j, {length, totals_.length - length}, pairs_without(j))
                              : score(j, {length, totals_.length}, totals_.pairs);
  }
  return result;
}

}  // namespace outseq
