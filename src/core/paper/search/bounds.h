// Proofs that a kept sequence must score above a cutoff, whichever of the open
// sequences are kept with it. docs/algorithms.md derives both inequalities.
#ifndef OUTSEQ_CORE_PAPER_SEARCH_BOUNDS_H
#define OUTSEQ_CORE_PAPER_SEARCH_BOUNDS_H

#include <cstdint>
#include <vector>

#include "pool.h"

namespace outseq {

enum class Fate : std::uint8_t { kOpen, kKept, kRemoved };

// A family of sets: what is settled about each sequence.
struct Node {
  std::vector<Fate> fates;
  size_t to_keep = 0;    // among the open ones
  size_t to_remove = 0;  // likewise

  // False if the family has no room for it.
  bool settle(size_t j, Fate fate) {
    size_t& room = fate == Fate::kKept ? to_keep : to_remove;
    if (room == 0) return false;
    --room;
    fates[j] = fate;
    return true;
  }

  bool single() const { return to_keep == 0 || to_remove == 0; }
};

// Each proof returns false if no set of the node can score `cutoff` or less,
// and otherwise settles the sequences on which all such sets agree.
class Bounds {
 public:
  void start(const Gram& gram, const Pool& everything, size_t removed);

  // Turns to a kept sequence, guessing that its nearest pool is like `guess`.
  void suspect(size_t j, const Pool& guess);

  // Two sequences far apart cannot both be near the same pool.
  bool by_distance(Node& node, double cutoff) const;

  // Along the direction from the guess to the suspect. `nearest` becomes the
  // set whose pool comes closest to the suspect in that direction.
  bool by_direction(Node& node, double cutoff, std::vector<char>& nearest);

  // A Frank-Wolfe step of the guess toward the pool of that set. False once
  // the guess itself is within the cutoff, so that no direction can succeed.
  bool improve_guess(const Pool& nearest, double cutoff, bool first);

 private:
  // Fills `products` with the inner products of each mean with the pool's,
  // the suspect left out, and returns the pool's squared norm.
  double pool_products(const Pool& pool, arma::vec& products);

  const Gram* gram_ = nullptr;
  const arma::vec* own_ = nullptr;
  arma::vec norms_;  // squared, of each mean
  double most_kept_ = 0;
  double least_pooled_ = 0;
  double least_stretch_ = 1;  // N / (N - 1), for the largest pool
  double largest_diagonal_ = 1;

  size_t suspect_ = 0;
  arma::vec with_suspect_;
  arma::vec with_guess_;
  double guess_norm_ = 0;

  arma::vec weights_, with_nearest_, costs_;
  std::vector<size_t> open_;
};

}  // namespace outseq

#endif
