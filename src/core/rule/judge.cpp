#include "judge.h"

#include "../base/distributions.h"
#include "../base/order.h"
#include "../model/constants.h"

namespace outseq {
namespace {

// The mean of few readings is not normal: Student's t has this many more degrees of freedom than
// their number.
constexpr double kNoiseDf = 4;
// Peers that show offsets get this share of the squared tolerance on top of their variance.
constexpr double kUnshownShare = 0.5;
// The logarithm of a healthy distance has about this variance, which is worth one peer.
constexpr double kLogDistanceVariance = 0.1;
// Distances below this share of the squared tolerance are all alike.
constexpr double kLeastDistance = 0.1;
// However long a sequence is, its mean strays at least this share as far as the typical one's.
constexpr double kLeastStray = 0.4;
// Noise that explains the scatter raises its degrees of freedom to at most this.
constexpr double kMostConfirmedDf = 8;
// A gross gap is at least this many of the peers' standard deviations.
constexpr double kGrossScatters = 8;
// Skewed peers reach that far more often than Student's t says: about this share of healthy
// variables do, and the share falls only as this power of the gap.
constexpr double kGrossByChance = 0.01;
constexpr double kGrossTailPower = 3;
// Two groups are compared only while the closer one has at most this many members.
constexpr size_t kMostInTwoGroups = 16;

// The first test: a gap from the kept entries is no noise, and matters.
struct NoiseTest {
  double gap;
  double noise;  // its standard error
  double tolerance;
  double df;
  double sides;  // the share of Student's two tails that counts
  double gross_gap;

  double t() const { return gap / std::sqrt(square(noise) + square(tolerance) + 1e-24); }
  double p() const {
    if (gross_gap > 0) return gap >= gross_gap ? 0 : 1;
    return sides * student_tail(t(), df);
  }
};

// A weighted mean and the squares about it, by Welford's update.
struct RunningMoments {
  double weight = 0;
  double mean = 0;
  double squares = 0;

  void add(double value, double own_weight) {
    const double before = value - mean;
    weight += own_weight;
    mean += before * own_weight / weight;
    squares += own_weight * before * (value - mean);
  }
};

// The entries that count as healthy so far.
struct Kept {
  size_t count = 0;
  RunningMoments values;
  RunningMoments strays;  // on the scale on which the peers' spread is measured
};

// A forward search. The entries are ranked by their distance from the median, and each is
// tested against the closer ones, so that outliers never widen the yardstick.
class ForwardSearch {
 public:
  explicit ForwardSearch(const Comparison& comparison)
      : comparison_(comparison),
        entries_(comparison.entries),
        two_sided_(comparison.below != Direction::kNone) {
    const std::vector<double> values = each(entries_, [](const Entry& one) { return one.value; });
    const double middle = comparison.distances ? 0 : median(values);
    typical_error_ = median(each(entries_, [](const Entry& one) { return one.error; }));
    // A short sequence strays farther by chance, and says less of the rest.
    std::vector<double> beyond_noise(values.size());
    for (size_t j = 0; j < values.size(); ++j) {
      beyond_noise[j] = square(kMadToSd * (values[j] - middle)) - square(entries_[j].error);
    }
    const double usual = square(typical_error_) + std::max(lower_median(std::move(beyond_noise)),
                                                           square(comparison.tolerance / 2));
    scale_ = each(entries_, [&](const Entry& one) {
      const double excess = square(one.error) - square(typical_error_);
      // Only a mean's error is sure not to fall with the gap itself.
      const double least = comparison.means ? square(kLeastStray) : 1;
      return std::sqrt(std::max(least, 1 + excess / std::max(usual, 1e-12)));
    });
    std::vector<double> keys(values.size());
    for (size_t j = 0; j < keys.size(); ++j) {
      keys[j] = (two_sided_ ? std::abs(values[j] - middle) : values[j] - middle) / scale_[j];
    }
    order = increasing_order(keys);
  }

  std::vector<size_t> order;

  void keep_next(Kept& kept) const {
    const size_t j = order[kept.count++];
    const double weight = 1 / square(scale_[j]);
    kept.values.add(entries_[j].value, weight);
    if (comparison_.distances) {
      kept.strays.add(log_distance(j), 1);
    } else {
      kept.strays.add(entries_[j].as_peer.value_or(entries_[j].value), weight);
    }
  }

  double centre(const Kept& kept) const { return comparison_.distances ? 0 : kept.values.mean; }

  double gap(size_t j, const Kept& kept) const {
    const double above = entries_[j].value - centre(kept);
    return two_sided_ ? std::abs(above) : std::max(0.0, above);
  }

  double scaled_gap(size_t j, const Kept& kept) const { return gap(j, kept) / scale_[j]; }

  NoiseTest noise_test(size_t j, const Kept& kept) const {
    return {gap(j, kept),
            std::sqrt(square(entries_[j].error) + square(typical_error_) / kept.values.weight),
            comparison_.tolerance,
            kNoiseDf + entries_[j].effective_n,
            two_sided_ || comparison_.distances ? 1 : 0.5,
            comparison_.gross_gap};
  }

  // The second test: the gap is unusual among these peers.
  Prior prior() const {
    return comparison_.distances ? Prior{std::sqrt(kLogDistanceVariance), 1} : comparison_.prior;
  }

  double peers_variance(const Kept& kept) const {
    return (kept.strays.squares + prior().df * square(prior().sd)) /
           (real(kept.count - 1) + prior().df);
  }

  // The share of the variance of means that their noise explains.
  double noise_share(const Kept& kept) const {
    return std::min(1.0, square(typical_error_) / (peers_variance(kept) + 1e-24));
  }

  // Peers that show offsets at all can have larger ones than they show.
  double peers_sd(size_t j, const Kept& kept) const {
    const double own = comparison_.distances ? 1 : square(scale_[j]);
    const double unshown =
        comparison_.means ? kUnshownShare * (1 - noise_share(kept)) * square(comparison_.tolerance)
                          : 0;
    return std::sqrt(peers_variance(kept) * (own + 1 / kept.strays.weight) + unshown);
  }

  // A scatter that is all noise is known from the readings too. That triples the worth of each
  // peer past the first three, which could agree by luck.
  double peers_df(const Kept& kept) const {
    const double df = real(kept.count - 1) + prior().df;
    const double confirmed =
        comparison_.means
            ? 2 * noise_share(kept) * std::max(0.0, real(kept.count) - real(kFewestPeers))
            : 0;
    return std::min(std::max(df, std::min(df + confirmed, kMostConfirmedDf)), comparison_.most_df);
  }

  double peers_p(size_t j, const Kept& kept) const {
    const double own = comparison_.distances ? log_distance(j) - kept.strays.mean : gap(j, kept);
    const double t = std::max(0.0, own) / std::max(peers_sd(j, kept), 1e-12);
    const double p = (two_sided_ ? 1 : 0.5) * student_tail(t, peers_df(kept));
    if (comparison_.gross_gap == 0) return p;
    if (t < kGrossScatters) return 1;
    const double of_any =
        comparison_.variables * kGrossByChance * std::pow(kGrossScatters / t, kGrossTailPower);
    return std::max(p, of_any * comparison_.weight / real(entries_.size()));
  }

  // Outliers that are alike show the spread too, so the two groups are compared by Student's t.
  // Any set of that size could have been the farther one, and each size has an equal share.
  double two_groups_p(const Kept& kept) const {
    const size_t count = order.size();
    const size_t others = count - kept.count;
    if (!comparison_.means || others < 2 || kept.count > kMostInTwoGroups) return 1;
    RunningMoments far;
    double sets = real((count - 1) / 2) / real(count);
    for (size_t i = 1; i <= others; ++i) {
      far.add(entries_[order[count - i]].value, 1 / square(scale_[order[count - i]]));
      sets *= real(kept.count + i) / real(i);
    }
    const double df = real(count - 2) + prior().df;
    const double variance = (kept.strays.squares + far.squares + prior().df * square(prior().sd)) /
                            df * (1 / kept.values.weight + 1 / far.weight);
    const double t = std::abs(far.mean - centre(kept)) / std::max(std::sqrt(variance), 1e-12);
    return 2 * sets * student_tail(t, std::min(df, comparison_.most_df));
  }

 private:
  double log_distance(size_t j) const {
    return std::log(entries_[j].value / scale_[j] + square(comparison_.tolerance) * kLeastDistance +
                    1e-12);
  }

  const Comparison& comparison_;
  const std::vector<Entry>& entries_;
  bool two_sided_;
  std::vector<double> scale_;
  double typical_error_ = 0;
};

// The gap between the logs of the two largest readings of a power tail is exponential. With its
// mean g estimated from k such gaps, it passes x with the chance (1 + x / (k g))^-k.
Judgement judge_farthest(const Comparison& comparison) {
  const std::vector<double> values =
      each(comparison.entries, [](const Entry& one) { return one.value; });
  const std::vector<size_t> order = increasing_order(values);
  const double next = values[order[order.size() - 2]];
  Judgement judgement = {std::vector<double>(values.size(), HUGE_VAL),
                         std::vector<double>(values.size(), 0), next};
  const double gap = values[order.back()] - next;
  if (gap < comparison.gross_gap) return judgement;
  const auto [mean, k] = comparison.prior;
  judgement.p[order.back()] =
      std::max(std::pow(1 + gap / (k * mean), -k), std::exp(-kGrossTailPower * gap));
  return judgement;
}

}  // namespace

Judgement judge(const Comparison& comparison) {
  if (comparison.farthest_only) return judge_farthest(comparison);
  const size_t count = comparison.entries.size();
  const ForwardSearch search(comparison);
  Kept kept;
  while (2 * kept.count <= count) search.keep_next(kept);
  const Kept majority = kept;
  Judgement judgement = {std::vector<double>(count, HUGE_VAL), std::vector<double>(count, 0),
                         search.centre(majority)};
  double best = HUGE_VAL;  // the p-value of the clearest break so far
  double best_gap = 0;
  for (; kept.count < count; search.keep_next(kept)) {
    const size_t j = search.order[kept.count];
    const NoiseTest first = search.noise_test(j, majority);
    judgement.t[j] = first.t();
    // A gap within the noise can neither be named nor make a break.
    if (first.t() < 1 || first.gap < comparison.gross_gap) continue;
    const double gap = search.scaled_gap(j, majority);
    // A break takes all farther entries along. It pays up to double for being one of several
    // that were tried, and the farthest entries pay least.
    double own = best * (1 + (gap > best_gap ? best_gap / gap : 1));
    double p = std::min(search.peers_p(j, kept), search.two_groups_p(kept));
    if (p < best) p = std::max(p, search.noise_test(j, kept).p());
    if (p < best) {
      own = std::min(own, kept.count + 1 == count ? p : 2 * p);
      best = p;
      best_gap = gap;
    }
    judgement.p[j] = real(count) * std::max(own, first.p());
  }
  return judgement;
}

double NeededGap::size() const { return std::max(std::hypot(for_noise, for_tolerance), for_peers); }

NeededGap needed_gap(const Comparison& comparison, double level) {
  const ForwardSearch search(comparison);
  Kept kept;
  while (kept.count + 1 < comparison.entries.size()) search.keep_next(kept);
  const size_t j = search.order.back();
  const double p = level / real(comparison.entries.size());
  const NoiseTest first = search.noise_test(j, kept);
  const double t = student_quantile(p, first.df);
  return {t * first.noise, t * comparison.tolerance,
          student_quantile(p, search.peers_df(kept)) * search.peers_sd(j, kept),
          search.gap(j, kept)};
}

void CombinedP::add(double p_over_weight) { sum += 1 / std::max(p_over_weight, 1e-300); }

}  // namespace outseq
