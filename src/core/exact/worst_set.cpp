#include "worst_set.h"

#include <cstdint>
#include <queue>

#include "../base/order.h"

namespace outseq {
namespace {

// The range of N is halved until its bound is within this factor of a p-value that is reached,
constexpr double kCloseEnough = 1.03;
// or too small to matter, or this often.
constexpr double kTooSmallToRefine = 1e-12;
constexpr size_t kMostHalvings = 300;

// Every N is a multiple of this; 0 if the sizes are not whole.
double common_step(const std::vector<Peer>& peers) {
  std::uint64_t step = 0;
  for (const Peer& peer : peers) {
    if (peer.size != std::floor(peer.size) || peer.size > 0x1p53) return 0;
    step = std::gcd(step, static_cast<std::uint64_t>(peer.size));
  }
  return static_cast<double>(step);
}

std::vector<double> running_sums(const std::vector<double>& x) {
  std::vector<double> sums(x.size() + 1, 0);
  std::partial_sum(x.begin(), x.end(), sums.begin() + 1);
  return sums;
}

// The last place at which the increasing `sums` are at most `x`.
size_t last_within(const std::vector<double>& sums, double x) {
  return static_cast<size_t>(std::upper_bound(sums.begin(), sums.end(), x * (1 + 1e-12)) -
                             sums.begin()) -
         1;
}

}  // namespace

double worst_p(std::vector<Peer> peers, const SetSearch& search,
               const std::function<double(double sum, double size)>& tail) {
  std::vector<double> smallest = each(peers, [](const Peer& one) { return one.size; });
  std::sort(smallest.begin(), smallest.end());
  const std::vector<double> least_size = running_sums(smallest);
  if (search.fewest > peers.size() || !(least_size[search.fewest] > 0)) return 1;
  const double step = common_step(peers);
  peers.erase(
      std::remove_if(peers.begin(), peers.end(), [](const Peer& one) { return one.size == 0; }),
      peers.end());
  const double sign = search.high_is_adverse ? 1 : -1;
  std::sort(peers.begin(), peers.end(), [&](const Peer& a, const Peer& b) {
    return sign * a.sum / a.size > sign * b.sum / b.size;
  });
  const std::vector<double> sizes =
      running_sums(each(peers, [](const Peer& one) { return one.size; }));
  const std::vector<double> sums =
      running_sums(each(peers, [](const Peer& one) { return one.sum; }));
  const auto adverse_sum = [&](double size) {
    const size_t whole = std::min(last_within(sizes, size), peers.size() - 1);
    const double sum = sums[whole] + (size - sizes[whole]) * peers[whole].sum / peers[whole].size;
    return sign * std::floor(sign * sum + 1e-6);
  };
  // For all N from `low` to `high`.
  const auto bound = [&](double low, double high) {
    const double members = search.times_members ? real(1 + last_within(least_size, high)) : 1;
    return members *
           (search.high_is_adverse ? tail(adverse_sum(high), low) : tail(adverse_sum(low), high));
  };
  struct Range {
    double p, low, high;
    bool operator<(const Range& other) const { return p < other.p; }
  };
  const double low = least_size[search.fewest];
  double reached = bound(low, low);
  std::priority_queue<Range> open;
  const auto consider = [&](double from, double to) {
    if (from <= to) open.push({bound(from, to), from, to});
  };
  if (reached < search.enough) consider(low + step, sizes.back());
  for (size_t halving = 0; halving < kMostHalvings && !open.empty() && reached < search.enough;
       ++halving) {
    const Range top = open.top();
    if (top.p <= std::max(kCloseEnough * reached, kTooSmallToRefine) || top.low == top.high) break;
    open.pop();
    double middle = (top.low + top.high) / 2;
    if (step > 0) middle = step * std::floor(middle / step);
    reached = std::max(reached, bound(middle, middle));
    consider(top.low, middle - step);
    consider(middle + step, top.high);
  }
  if (reached >= search.enough) return 1;
  return std::min(1.0, std::max(reached, open.empty() ? 0 : open.top().p));
}

}  // namespace outseq
