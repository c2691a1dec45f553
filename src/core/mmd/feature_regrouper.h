// Joins the feature vectors of short pieces into those of whole sequences.
#ifndef OUTSEQ_CORE_MMD_FEATURE_REGROUPER_H
#define OUTSEQ_CORE_MMD_FEATURE_REGROUPER_H

#include <memory>
#include <vector>

#include "sums.h"

namespace outseq {

// The keys in the middle of the data, which many pieces have, are laid out as
// dense rows that add up in registers. The tails stay sparse.
class PieceFeatures {
 public:
  explicit PieceFeatures(const SumsState& pieces);

  size_t distinct_keys() const { return sparse_.distinct_keys(); }

  // Adds the pieces to `dense`, sets a bit of `used` for each key they may
  // have, and returns their observations.
  double add(const std::uint32_t* members, size_t count, double* dense, std::uint64_t* used) const;

 private:
  // A piece's blocks before `first` and from `last` on are in the tails.
  struct Middle {
    std::uint32_t first;
    std::uint32_t last;
  };

  void choose_middle();

  FeatureMatrix sparse_;
  const arma::vec& lengths_;
  size_t first_key_ = 0;
  size_t middle_keys_ = 0;
  std::vector<double> rows_;
  std::vector<Middle> middles_;
  std::vector<char> has_tail_;
};

std::unique_ptr<Regrouper> make_feature_regrouper(std::shared_ptr<const PieceFeatures> pieces);

}  // namespace outseq

#endif
