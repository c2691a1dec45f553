#include "bounds.h"

#include <algorithm>

namespace outseq {

void Bounds::start(const Gram& gram, const Pool& everything, size_t removed) {
  gram_ = &gram;
  own_ = &everything.own();
  norms_ = (gram.within + gram.diagonal) / arma::square(gram.length);
  largest_diagonal_ = arma::max(gram.diagonal / gram.length);
  const arma::vec lengths = arma::sort(gram.length);
  const size_t kept = gram.size() - removed;
  most_kept_ = arma::sum(lengths.tail(kept));
  least_pooled_ = arma::sum(lengths.head(kept - 1));
  const double most_pooled = arma::sum(lengths.tail(kept - 1));
  least_stretch_ = most_pooled / (most_pooled - 1);
}

double Bounds::pool_products(const Pool& pool, arma::vec& products) {
  const arma::vec& length = gram_->length;
  const size_t count = length.n_elem;
  weights_.set_size(count);
  for (size_t i = 0; i < count; ++i) {
    weights_[i] = pool.kept()[i] != 0 && i != suspect_ ? length[i] : 0;
  }
  const double total = arma::sum(weights_);
  weights_ /= total;
  const double surplus = pool.kept()[suspect_] != 0 ? length[suspect_] : 0;
  products.set_size(count);
  for (size_t i = 0; i < count; ++i) {
    const double own = pool.kept()[i] != 0 ? length[i] * norms_[i] : 0;
    products[i] = (pool.between()[i] / length[i] + own - surplus * with_suspect_[i]) / total;
  }
  return arma::accu(weights_ % products);
}

void Bounds::suspect(size_t j, const Pool& guess) {
  suspect_ = j;
  with_suspect_.zeros(gram_->size());
  gram_->add_column(j, 1 / gram_->length[j], with_suspect_);
  with_suspect_ /= gram_->length;
  with_suspect_[j] = norms_[j];
  guess_norm_ = pool_products(guess, with_guess_);
}

bool Bounds::by_distance(Node& node, double cutoff) const {
  const double pool_bias = largest_diagonal_ / (least_pooled_ - 1);
  const auto radius = [&](size_t i) {
    const double squared = cutoff + norms_[i] - (*own_)[i] + pool_bias;
    return std::sqrt(std::max(0.0, squared)) * (1 - gram_->length[i] / most_kept_);
  };
  const double own_radius = radius(suspect_);
  for (size_t i = 0; i < node.fates.size(); ++i) {
    if (node.fates[i] == Fate::kRemoved || i == suspect_) continue;
    const double reach = own_radius + radius(i);
    if (norms_[i] + norms_[suspect_] - 2 * with_suspect_[i] <= reach * reach) continue;
    if (node.fates[i] == Fate::kKept || !node.settle(i, Fate::kRemoved)) return false;
  }
  return true;
}

// A set can score `cutoff` or less only if the costs of its pool add up to no
// more than the room. The cheapest pool is found by selection.
bool Bounds::by_direction(Node& node, double cutoff, std::vector<char>& nearest) {
  const double constant = (*own_)[suspect_] - cutoff - least_stretch_ * guess_norm_;
  costs_ = gram_->length % (constant + 2 * (least_stretch_ * with_guess_ - with_suspect_));
  double room = largest_diagonal_ * least_pooled_ / (least_pooled_ - 1);
  open_.clear();
  nearest.resize(node.fates.size());
  for (size_t i = 0; i < node.fates.size(); ++i) {
    nearest[i] = static_cast<char>(node.fates[i] == Fate::kKept);
    if (node.fates[i] == Fate::kOpen) open_.push_back(i);
    if (node.fates[i] == Fate::kKept && i != suspect_) room -= costs_[i];
  }
  const size_t chosen = node.to_keep;
  std::nth_element(open_.data(), open_.data() + chosen, open_.data() + open_.size(),
                   [&](size_t a, size_t b) { return costs_[a] < costs_[b]; });
  double dearest_chosen = -HUGE_VAL;
  for (size_t k = 0; k < chosen; ++k) {
    room -= costs_[open_[k]];
    dearest_chosen = std::max(dearest_chosen, costs_[open_[k]]);
    nearest[open_[k]] = 1;
  }
  if (room < 0) return false;
  const double cheapest_left = costs_[open_[chosen]];
  for (size_t k = 0; k < open_.size(); ++k) {
    const double cost = costs_[open_[k]];
    const double swap = k < chosen ? cheapest_left - cost : cost - dearest_chosen;
    if (swap > room) node.settle(open_[k], k < chosen ? Fate::kKept : Fate::kRemoved);
  }
  return true;
}

bool Bounds::improve_guess(const Pool& nearest, double cutoff, bool first) {
  const double nearest_norm = pool_products(nearest, with_nearest_);
  const double shared = arma::accu(weights_ % with_guess_);
  const double gap = nearest_norm - 2 * shared + guess_norm_;
  double step = 1;  // the first guess need not lie among this node's pools
  if (!first) {
    const double slope =
        (with_nearest_[suspect_] - with_guess_[suspect_]) / least_stretch_ - (shared - guess_norm_);
    if (!(gap > 0 && slope > 0)) return false;
    step = std::min(1.0, slope / gap);
  }
  guess_norm_ += 2 * step * (shared - guess_norm_) + step * step * gap;
  with_guess_ += step * (with_nearest_ - with_guess_);
  const double at_guess = (*own_)[suspect_] - 2 * with_guess_[suspect_] +
                          least_stretch_ * guess_norm_ - largest_diagonal_ / (least_pooled_ - 1);
  return first || at_guess > cutoff;
}

}  // namespace outseq
