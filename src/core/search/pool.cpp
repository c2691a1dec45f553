#include "pool.h"

namespace outseq {

void Pool::reset(const Gram& gram, const arma::vec& allowance) {
  gram_ = &gram;
  kept_.assign(gram.size(), 1);
  gram.sum_columns(kept_, between_);
  own_ = gram.mean_within();
  if (!allowance.is_empty()) own_ -= allowance;
}

void Pool::remove(size_t j) {
  kept_[j] = 0;
  if (gram_->lopsided()) {
    gram_->sum_columns(kept_, between_);
  } else {
    gram_->add_column(j, -1, between_);
  }
}

double Pool::keep_only(const std::vector<char>& kept) {
  double removals = 0;
  for (size_t j = 0; j < kept.size(); ++j) removals += kept[j] != kept_[j] ? 1 : 0;
  const double one_by_one = removals * gram_->column_cost();
  if (gram_->lopsided() || one_by_one > gram_->sum_cost()) {
    kept_ = kept;
    gram_->sum_columns(kept_, between_);
    return gram_->sum_cost();
  }
  for (size_t j = 0; j < kept.size(); ++j) {
    if (kept[j] != kept_[j]) remove(j);
  }
  return one_by_one;
}

Pool::Totals Pool::totals() const {
  const size_t count = kept_.size();
  Totals all;
  all.giant = count;
  for (size_t j = 0; j < count; ++j) {
    if (kept_[j] == 0) continue;
    all.length += gram_->length[j];
    all.pairs += gram_->within[j] + between_[j];
  }
  if (!gram_->lopsided()) return all;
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
  return all;
}

inline double Pool::score(size_t j, double pool_length, double pool_pairs) const {
  const double length = gram_->length[j];
  return own_[j] + (pool_pairs * length - 2 * between_[j] * (pool_length - 1)) /
                       (length * pool_length * (pool_length - 1));
}

inline double Pool::kept_score(size_t j, const Totals& all) const {
  const double pairs =
      j == all.giant ? all.pairs_without_giant : all.pairs - gram_->within[j] - 2 * between_[j];
  return score(j, all.length - gram_->length[j], pairs);
}

Pool::Farthest Pool::farthest() const {
  const Totals all = totals();
  Farthest top;
  for (size_t j = 0; j < kept_.size(); ++j) {
    if (kept_[j] == 0) continue;
    const double value = kept_score(j, all);
    if (value <= top.next_score) continue;
    if (value > top.score) {
      top = {j, top.index, value, top.score};
    } else {
      top.next_index = j;
      top.next_score = value;
    }
  }
  return top;
}

arma::vec Pool::scores() const {
  const Totals all = totals();
  arma::vec result(kept_.size());
  for (size_t j = 0; j < kept_.size(); ++j) {
    result[j] = kept_[j] != 0 ? kept_score(j, all) : score(j, all.length, all.pairs);
  }
  return result;
}

}  // namespace outseq
