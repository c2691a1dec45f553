#include "standing.h"

#include "../stats/chance.h"
#include "growth.h"

namespace outseq {
namespace {

// The weighted mean of some entries, and their squares about it.
struct Cluster {
  double centre = 0;
  double weight = 0;
  double squares = 0;

  // Distances have their centre at 0.
  void add(double value, double own_weight, bool distances) {
    weight += own_weight;
    const double gap = value - centre;
    if (!distances) centre += gap * own_weight / weight;
    squares += own_weight * gap * (value - centre);
  }
};

class Judge {
 public:
  Judge(const Summary& summary, const Criteria& criteria)
      : summary_(summary),
        entries_(summary.entries),
        criteria_(criteria),
        one_sided_(summary.below == Direction::kNone && !summary.distances),
        multiples_(entries_.size(), criteria.level, criteria.prior.freedom,
                   criteria.constants.most_freedom),
        noise_multiple_(normal_multiple(criteria.level / real(entries_.size()))),
        least_multiple_(noise_multiple_ *
                        (summary.distances ? 1 : criteria.constants.heavy_tails)) {
    rank_entries();
  }

  Standing decide() const {
    const size_t count = entries_.size();
    Standing standing;
    const auto [kept, best] = choose_kept(standing);
    const Limits limits = limits_for(kept);
    standing.strength.resize(count);
    standing.above.resize(count);
    std::vector<double> shown;
    for (size_t place = 0; place < count; ++place) {
      const size_t j = order_[place];
      standing.strength[j] = strength(j, kept, limits);
      standing.above[j] = static_cast<char>(entries_[j].value >= kept_[kept].centre);
      if (place < kept) shown.push_back(entries_[j].shown);
    }
    // A call that failed brings none of its entries closer than it came itself.
    const double most = *std::max_element(standing.strength.begin(), standing.strength.end());
    for (size_t place = 0; place < count; ++place) {
      double& own = standing.strength[order_[place]];
      if (best <= 1 && most > best) own *= best / most;
      if (place < kept || best <= 1) own = std::min(own, kJustBelow);
    }
    standing.peers = median(shown);
    standing.spread = std::sqrt(kept_[count].squares / real(count - 1));
    standing.reach = limits.multiple * error(1, kept);
    standing.noise = noise_multiple_ * typical_noise_;
    return standing;
  }

 private:
  struct Limits {
    double multiple;
    double as_cluster;  // the strength of the named ones as a cluster
    Growth growth;
  };

  // A short or noisy sequence strays farther by chance, and says less of the rest.
  void rank_entries() {
    const std::vector<double> values =
        each(entries_, [](const Entry& entry) { return entry.value; });
    const double middle = summary_.distances ? 0 : median(values);
    const double rough =
        1.4826 * median(each(values, [&](double x) { return std::abs(x - middle); }));
    typical_noise_ = median(each(entries_, [](const Entry& entry) { return entry.noise; }));
    const double lasting = std::max(0.0, square(rough) - square(typical_noise_));
    const double usual = lasting + square(typical_noise_);
    scale_ = each(entries_, [&](const Entry& entry) {
      return usual > 0 ? std::sqrt(std::max((lasting + square(entry.noise)) / usual, 1.0 / 16)) : 1;
    });
    std::vector<double> keys(values.size());
    for (size_t j = 0; j < keys.size(); ++j) {
      keys[j] = (one_sided_ ? values[j] - middle : std::abs(values[j] - middle)) / scale_[j];
    }
    order_ = increasing_order(keys);
    const size_t count = order_.size();
    kept_.resize(count + 1);
    named_.resize(count + 1);
    for (size_t place = 0; place < count; ++place) {
      const size_t near = order_[place];
      const size_t far = order_[count - 1 - place];
      kept_[place + 1] = kept_[place];
      kept_[place + 1].add(values[near], 1 / square(scale_[near]), summary_.distances);
      named_[count - 1 - place] = named_[count - place];
      named_[count - 1 - place].add(values[far], 1 / square(scale_[far]), false);
    }
  }

  // The healthy set grows outward from the closest majority, and stops at the
  // first entry that it cannot account for. Outliers thus never widen it. If it
  // never stops, the closest call stands in.
  std::pair<size_t, double> choose_kept(Standing& standing) const {
    const size_t count = entries_.size();
    const size_t most = std::clamp<size_t>(criteria_.most_named, 1, (count - 1) / 2);
    size_t chosen = count - std::min(criteria_.fewest_named, most);
    double best = 0;
    for (size_t kept = chosen; kept >= count - most; --kept) {
      const size_t next = order_[kept];
      // This bound spares most sizes the exact multiples.
      if (strength(next, kept, {least_multiple_, 0, {}}) <= std::min(best, 1.0)) continue;
      const Limits limits = limits_for(kept);
      if (criteria_.wants_level) {
        standing.level = std::min(standing.level, level_of(next, kept, limits.growth));
      }
      const double ratio = strength(next, kept, limits);
      if (ratio > std::min(best, 1.0)) chosen = kept;
      best = std::max(best, ratio);
    }
    return {chosen, best};
  }

  Limits limits_for(size_t kept) const {
    Limits limits = {std::max(multiples_.each(kept), least_multiple_), 0,
                     Growth(entries_, order_, kept)};
    const Cluster& peers = kept_[kept];
    const Cluster& named = named_[kept];
    const double variance = (peers.squares + named.squares) / real(entries_.size() - 2);
    // Where the peers alone must give the spread, like outliers can add to it.
    if (variance > 0 && !summary_.distances && summary_.usual_spread == 0) {
      const double t = std::abs(named.centre - peers.centre) /
                       std::sqrt(variance * (1 / peers.weight + 1 / named.weight));
      limits.as_cluster = t / multiples_.cluster(kept);
    }
    return limits;
  }

  // The standard error of a healthy entry's gap from the kept ones.
  double error(double scale, size_t kept) const {
    const Cluster& peers = kept_[kept];
    const Prior& prior = criteria_.prior;
    const double blend =
        (peers.squares + prior.freedom * square(prior.spread)) / (real(kept - 1) + prior.freedom);
    // Peers that plainly differ more than usual are believed.
    const double variance = std::max(blend, peers.squares / real(kept - 1) / 2);
    return std::max(1e-12, std::sqrt(variance * (square(scale) + 1 / peers.weight)));
  }

  double gap(size_t j, size_t kept) const {
    const double above = entries_[j].value - kept_[kept].centre;
    if (above >= 0) return std::max(0.0, above - entries_[j].doubt);
    return one_sided_ ? 0 : -above;
  }

  double tolerance(size_t j, size_t kept) const {
    const bool below = entries_[j].value < kept_[kept].centre;
    return criteria_.tolerance * summary_.tolerance * (below ? summary_.below_tolerance : 1);
  }

  // The gap must matter, be no chance, and be unusual among these peers.
  double strength(size_t j, size_t kept, const Limits& limits) const {
    const double own = gap(j, kept);
    const double least =
        std::sqrt(square(tolerance(j, kept)) + square(noise_multiple_ * entries_[j].noise));
    const double errors = own / error(scale_[j], kept);
    const double unusual =
        std::max(errors / limits.multiple, std::min(limits.as_cluster, errors / least_multiple_));
    const double by_factors = limits.growth.deviations(entries_[j].value) / noise_multiple_;
    return std::min({own / std::max(least, 1e-9), unusual, by_factors});
  }

  double level_of(size_t j, size_t kept, const Growth& growth) const {
    const double excess = square(gap(j, kept)) - square(tolerance(j, kept));
    if (!(excess > 0)) return 1;
    const double errors = gap(j, kept) / error(scale_[j], kept);
    const double z =
        std::min({std::sqrt(excess) / entries_[j].noise, errors * noise_multiple_ / least_multiple_,
                  growth.deviations(entries_[j].value)});
    return std::max(real(entries_.size()) * normal_chance(z), multiples_.level_of(errors, kept));
  }

  const Summary& summary_;
  const std::vector<Entry>& entries_;
  const Criteria& criteria_;
  bool one_sided_;
  Multiples multiples_;
  double noise_multiple_;
  double least_multiple_;
  double typical_noise_ = 0;
  std::vector<double> scale_;
  std::vector<size_t> order_;   // the closest first
  std::vector<Cluster> kept_;   // of the first k in that order
  std::vector<Cluster> named_;  // of the others
};

}  // namespace

Standing judge(const Summary& summary, const Criteria& criteria) {
  return Judge(summary, criteria).decide();
}

}  // namespace outseq
