#include "multiples.h"

#include "../stats/chance.h"
#include "../stats/order.h"

namespace outseq {
namespace {

// Of the level: one stray, several scattered ones, and several that are alike.
constexpr double kSingleShare = 0.7;
constexpr double kScatteredShare = 0.1;
constexpr double kClusterShare = 0.2;

// From here on, luck cannot make a majority much tighter than it really is.
constexpr size_t kManyKept = 16;

}  // namespace

Multiples::Multiples(size_t sequences, double level, double prior_freedom, double most_freedom,
                     size_t dimensions)
    : sequences_(sequences),
      level_(level),
      prior_freedom_(prior_freedom),
      most_freedom_(most_freedom),
      dimensions_(dimensions) {}

bool Multiples::luck_matters(size_t kept) const {
  return kept + 1 < sequences_ && kept < kManyKept;
}

double Multiples::freedom(size_t kept) const {
  return std::min(real(kept - 1) + prior_freedom_, most_freedom_);
}

double Multiples::strays_per_share(size_t kept) const {
  return real(kept < kManyKept ? kept + 1 : sequences_) / (sequences_ > 4 ? kSingleShare : 1);
}

// Any set of this size might have been left over, and each size from 2 on has
// an equal part of the share.
double Multiples::sets_per_share(size_t kept, double share) const {
  const size_t sizes = (sequences_ - 1) / 2 - 1;
  double sets = real(sizes) / share;
  for (size_t i = 1; i <= sequences_ - kept; ++i) sets *= real(kept + i) / real(i);
  return sets;
}

double Multiples::each(size_t kept) const {
  const double single =
      stray_multiple(level_ / strays_per_share(kept), {freedom(kept), 1, dimensions_});
  if (!luck_matters(kept)) return single;
  const Strays all = {freedom(kept), sequences_ - kept, dimensions_};
  return std::max(single, stray_multiple(level_ / sets_per_share(kept, kScatteredShare), all));
}

double Multiples::level_of(double multiple, size_t kept) const {
  const double single =
      stray_chance(multiple, {freedom(kept), 1, dimensions_}) * strays_per_share(kept);
  if (!luck_matters(kept)) return single;
  const Strays all = {freedom(kept), sequences_ - kept, dimensions_};
  return std::max(single, stray_chance(multiple, all) * sets_per_share(kept, kScatteredShare));
}

double Multiples::cluster(size_t kept) const {
  if (!luck_matters(kept)) return HUGE_VAL;
  return stray_multiple(level_ / sets_per_share(kept, kClusterShare), {real(sequences_ - 2)});
}

}  // namespace outseq
