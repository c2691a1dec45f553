// Given the events that a set has in all, a member's count is hypergeometric where they are
// readings in a range, and binomial where they are events out of an exposure. Its tail moves one
// way with the peers' events, and the other way with their size.
#include <map>
#include <set>

#include "../base/order.h"
#include "contrasts.h"
#include "null_laws.h"
#include "worst_set.h"

namespace outseq {
namespace {

// The tails hold a half, a quarter and so on of the readings, down to this share, and at least
// this many. The run at the end serves below that.
constexpr double kSmallestTailShare = 1.0 / 256;
constexpr double kFewestInTail = 10;
// The inner ranges lie between these shares: three quarters, and each third of them.
constexpr std::array<std::pair<double, double>, 4> kInnerShares = {
    {{0.125, 0.875}, {0.125, 0.375}, {0.375, 0.625}, {0.625, 0.875}}};
// Neighbouring tails say much the same, and so an inner range counts as this many.
constexpr double kInnerWeight = 5;

// Each sequence's events and size, in each block.
using Tallies = std::vector<std::vector<Peer>>;

class CountContrast final : public Contrast {
 public:
  CountContrast(const Subject& about, double of_alpha, Tallies tallies, bool trials)
      : Contrast(about, of_alpha), tallies_(std::move(tallies)), trials_(trials) {}

  std::vector<double> departures(const InPlay& in_play) const override {
    std::vector<double> gaps(in_play.size(), 0);
    std::vector<double> variances = gaps;
    for (const std::vector<Peer>& block : tallies_) {
      Peer all;
      for (size_t j = 0; j < block.size(); ++j) {
        if (in_play[j] != 0) all = {all.size + block[j].size, all.sum + block[j].sum};
      }
      const double rate = all.sum / all.size;
      for (size_t j = 0; j < block.size() && all.sum > 0; ++j) {
        if (in_play[j] == 0) continue;
        gaps[j] += block[j].sum - rate * block[j].size;
        variances[j] +=
            rate * (trials_ ? 1 - rate : 1) * block[j].size * (1 - block[j].size / all.size);
      }
    }
    // One more event's worth of variance keeps a single rare one from looking far out.
    for (size_t j = 0; j < gaps.size(); ++j) gaps[j] /= std::sqrt(variances[j] + 0.25);
    return gaps;
  }

  // Each block has its own worst set. They are independent, so Fisher's product combines them.
  double worst_tail(size_t j, bool raised, const InPlay& in_play, size_t fewest,
                    double enough) const override {
    if (tallies_.size() == 1)
      return in_block(tallies_.front(), j, in_play, {fewest, raised, true, enough});
    double logs = 0;
    double count = 0;
    for (const std::vector<Peer>& block : tallies_) {
      if (block[j].size == 0) continue;
      logs += std::log(in_block(block, j, in_play, {fewest, raised, false, 1}));
      ++count;
    }
    const auto members = static_cast<double>(std::count(in_play.begin(), in_play.end(), 1));
    return std::min(1.0, members * product_tail(logs, count));
  }

 private:
  double in_block(const std::vector<Peer>& block, size_t j, const InPlay& in_play,
                  const SetSearch& search) const {
    std::vector<Peer> peers;
    for (size_t k = 0; k < block.size(); ++k) {
      if (k != j && in_play[k] != 0) peers.push_back(block[k]);
    }
    const Peer own = block[j];
    return worst_p(std::move(peers), search, [&](double sum, double size) {
      if (trials_) sum = std::min(sum, size);
      // Few events of its own are many of its peers'.
      return count_tail(search.high_is_adverse ? Split{own.sum, sum, own.size, size}
                                               : Split{sum, own.sum, size, own.size},
                        trials_);
    });
  }

  Tallies tallies_;
  bool trials_;
};

// Above the first value, and up to the second.
using Range = std::pair<double, double>;

// Ties fall on one side of an end, so several shares can give one range.
std::set<Range> ranges_of(const Ordering& ordering) {
  std::vector<double> sorted = each(ordering.readings, [](const auto& one) { return one.value; });
  if (ordering.block_starts.size() > 2) std::sort(sorted.begin(), sorted.end());
  const double count = real(sorted.size());
  // The value after which the share below comes closest to the one that is wanted.
  const auto end_near = [&](double share) {
    const double value = sorted[static_cast<size_t>(share * (count - 1))];
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    const auto miss = [&](auto place) {
      return std::abs(static_cast<double>(place - sorted.begin()) - share * count);
    };
    const bool before =
        first != sorted.begin() && (last == sorted.end() || miss(first) < miss(last));
    return before ? *(first - 1) : value;
  };
  std::set<Range> ranges;
  for (size_t halvings = 1; sorted.front() < sorted.back(); ++halvings) {
    const double share = std::ldexp(1, -static_cast<int>(halvings));
    if (halvings > 1 && (share < kSmallestTailShare || share * count < kFewestInTail)) break;
    ranges.insert({end_near(share), HUGE_VAL});
    ranges.insert({end_near(1 - share), HUGE_VAL});
  }
  for (const auto& [from, to] : kInnerShares) {
    const Range inner = {end_near(from), end_near(to)};
    if (inner.first < inner.second) ranges.insert(inner);
  }
  return ranges;
}

}  // namespace

void add_range_contrasts(const Ordering& ordering, const Subject& subject, double weight,
                         Contrasts& contrasts) {
  if (ordering.readings.empty()) return;
  const std::set<Range> ranges = ranges_of(ordering);
  const auto part = [](const Range& range) { return range.second == HUGE_VAL ? 1 : kInnerWeight; };
  double parts = 0;
  for (const Range& range : ranges) parts += part(range);
  for (const auto& [above, up_to] : ranges) {
    Tallies tallies(ordering.block_starts.size() - 1, std::vector<Peer>(ordering.sequences));
    for (size_t b = 0; b < tallies.size(); ++b) {
      for (size_t i = ordering.block_starts[b]; i < ordering.block_starts[b + 1]; ++i) {
        const Ordering::Reading& one = ordering.readings[i];
        ++tallies[b][one.sequence].size;
        tallies[b][one.sequence].sum += one.value > above && one.value <= up_to ? 1 : 0;
      }
    }
    // With two values, a count is a shift.
    Subject own = subject;
    if (ranges.size() > 1) own.sensitive = Sensitive::kToShape;
    contrasts.push_back(std::make_unique<CountContrast>(own, weight * part({above, up_to}) / parts,
                                                        std::move(tallies), true));
  }
}

void add_rate_contrast(const Series& events, size_t variable, double weight, Contrasts& contrasts) {
  std::map<double, std::vector<Peer>> by_block;
  for (size_t j = 0; j < events.readings.size(); ++j) {
    for (size_t i = 0; i < events.readings.items[j].length; ++i) {
      std::vector<Peer>& block =
          by_block[events.blocks.size() > 0 ? events.blocks.items[j].values[i] : 0];
      block.resize(events.readings.size());
      block[j].size += events.exposure.items[j].values[i];
      block[j].sum += events.readings.items[j].values[i];
    }
  }
  Tallies tallies;
  for (auto& block : by_block) tallies.push_back(std::move(block.second));
  contrasts.push_back(
      std::make_unique<CountContrast>(Subject{Sensitive::kToShift, variable, variable}, weight,
                                      std::move(tallies), events.family == Family::kCategory));
}

}  // namespace outseq
