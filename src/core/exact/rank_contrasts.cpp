// The n readings of a sequence cut the line into n + 1 cells. If N readings of its peers are
// exchangeable with them, all ways to share those among the cells are equally likely. So for any
// numbering of the cells from 0 to n, the sum of the numbers of the peers' cells has Mann and
// Whitney's law. In their natural order the cells show a shift, and from the middle outwards a
// scale. The sum is one over the peers, and no other sequence's readings take part in it.
#include <map>
#include <tuple>

#include "../base/distributions.h"
#include "../base/order.h"
#include "contrasts.h"
#include "null_laws.h"
#include "worst_set.h"

namespace outseq {
namespace {

// A block uses as many readings of each sequence as all but this share of them have.
constexpr double kShortInBlock = 0.1;

double legendre(size_t degree, double x) {
  const double x2 = x * x;
  return std::array<double, 4>{x, x2, (5 * x2 - 3) * x, (7 * x2 - 6) * x2}[degree - 1];
}

// The rank of each cell by the polynomial at its place. Equal ones are told apart in turn, so that
// neither end is favoured.
std::vector<double> cell_numbers(size_t degree, size_t readings) {
  std::vector<double> keys(readings + 1);
  for (size_t cell = 0; cell <= readings; ++cell) {
    const double place = (2 * real(cell) - real(readings)) / real(readings + 1);
    const bool odd = std::min(cell, readings - cell) % 2 == 1;
    keys[cell] = legendre(degree, place) + (odd ? 1e-12 : -1e-12) * place;
  }
  const std::vector<size_t> order = increasing_order(keys);
  for (size_t rank = 0; rank < order.size(); ++rank) keys[order[rank]] = real(rank);
  return keys;
}

// The sequences of one block's readings, in order.
struct RankedBlock {
  std::vector<std::uint32_t> owners;
  std::vector<double> lengths;  // of each sequence in it
  double depth = 0;             // with several blocks, the readings that every peer counts as
};

using RankedBlocks = std::vector<RankedBlock>;

// With several blocks, a set's law may depend only on its number of peers. So a peer with more
// readings than the block's depth is thinned at random, and what one lacks counts as adverse.
RankedBlocks rank_blocks(const Ordering& ordering, Random& random) {
  RankedBlocks blocks;
  const bool several = ordering.block_starts.size() > 2;
  for (size_t b = 0; b + 1 < ordering.block_starts.size(); ++b) {
    const Ordering::Reading* const first = ordering.readings.data() + ordering.block_starts[b];
    const Ordering::Reading* const end = ordering.readings.data() + ordering.block_starts[b + 1];
    std::vector<double> left(ordering.sequences, 0);
    for (const auto* one = first; one < end; ++one) ++left[one->sequence];
    RankedBlock block = {{}, std::vector<double>(left.size(), 0)};
    block.depth = several ? quantile(left, kShortInBlock) : HUGE_VAL;
    for (const auto* one = first; one < end; ++one) {
      const double wanted = block.depth - block.lengths[one->sequence];
      const double remaining = left[one->sequence]--;
      if (wanted < remaining && real(random.below(static_cast<size_t>(remaining))) >= wanted)
        continue;
      block.owners.push_back(one->sequence);
      ++block.lengths[one->sequence];
    }
    if (!block.owners.empty()) blocks.push_back(std::move(block));
  }
  return blocks;
}

class RankContrast final : public Contrast {
 public:
  RankContrast(const Subject& about, double of_alpha, std::shared_ptr<const RankedBlocks> blocks,
               size_t degree)
      : Contrast(about, of_alpha), blocks_(std::move(blocks)) {
    for (const RankedBlock& block : *blocks_) {
      for (const double length : block.lengths) {
        const auto n = static_cast<size_t>(length);
        if (numbers_.count(n) == 0) numbers_[n] = cell_numbers(degree, n);
      }
    }
  }

  std::vector<double> departures(const InPlay& in_play) const override {
    const size_t count = in_play.size();
    std::vector<double> gaps(count, 0);
    std::vector<double> variances(count, 0);
    std::vector<const double*> number(count);
    std::vector<double> since(count);
    for (const RankedBlock& block : *blocks_) {
      for (size_t j = 0; j < count; ++j) number[j] = numbers_of(block, j).data();
      std::fill(since.begin(), since.end(), 0);
      double place = 0;
      for (const std::uint32_t j : block.owners) {
        if (in_play[j] == 0) continue;
        gaps[j] -= *number[j]++ * (place - since[j]);
        since[j] = ++place;
      }
      for (size_t j = 0; j < count; ++j) {
        const double pairs = in_play[j] != 0 ? block.lengths[j] * (place - block.lengths[j]) : 0;
        gaps[j] += pairs / 2 - *number[j] * (place - since[j]);
        variances[j] += pairs * (place + 1) / 12;
      }
    }
    for (size_t j = 0; j < count; ++j)
      gaps[j] = variances[j] > 0 ? gaps[j] / std::sqrt(variances[j]) : 0;
    return gaps;
  }

  double worst_tail(size_t j, bool raised, const InPlay& in_play, size_t fewest,
                    double enough) const override {
    const bool several = std::isfinite(blocks_->front().depth);
    std::vector<double> sums(in_play.size(), 0);
    std::map<std::pair<double, double>, double> layout;  // the blocks, by own readings and depth
    for (const RankedBlock& block : *blocks_) {
      const double own = block.lengths[j];
      const double* number = numbers_of(block, j).data();
      for (const std::uint32_t k : block.owners) {
        if (k == j) ++number;
        sums[k] += raised ? *number : own - *number;
      }
      for (size_t k = 0; k < sums.size() && several; ++k)
        sums[k] += own * (block.depth - block.lengths[k]);
      ++layout[{own, several ? block.depth : 1}];
    }
    std::vector<Peer> peers;
    for (size_t k = 0; k < sums.size(); ++k) {
      if (k != j && in_play[k] != 0)
        peers.push_back({several ? 1 : blocks_->front().lengths[k], sums[k]});
    }
    return worst_p(std::move(peers), {fewest, true, true, enough}, [&](double sum, double size) {
      std::vector<RankBlocks> law;
      law.reserve(layout.size());
      for (const auto& [shape, count] : layout)
        law.push_back({shape.first, size * shape.second, count});
      return rank_sum_tail(sum, law);
    });
  }

 private:
  const std::vector<double>& numbers_of(const RankedBlock& block, size_t j) const {
    return numbers_.at(static_cast<size_t>(block.lengths[j]));
  }

  std::shared_ptr<const RankedBlocks> blocks_;
  std::map<size_t, std::vector<double>> numbers_;  // of the cells, by the sequence's length
};

// The readings of one sequence that lie beyond all of its peers'. Among N of theirs, r or more of
// n do so with chance n (n - 1) ... / ((n + N) (n + N - 1) ...), with r factors each.
class EndRunContrast final : public Contrast {
 public:
  EndRunContrast(const Subject& about, double of_alpha, std::shared_ptr<const RankedBlocks> blocks)
      : Contrast(about, of_alpha), blocks_(std::move(blocks)) {}

  std::vector<double> departures(const InPlay& in_play) const override {
    const std::vector<double>& lengths = blocks_->front().lengths;
    const double all = std::inner_product(lengths.begin(), lengths.end(), in_play.begin(), 0.0);
    std::vector<double> z(in_play.size(), 0);
    for (const bool raised : {false, true}) {
      const auto [j, run] = run_at_end(raised, in_play);
      const double chance = count_tail({run, 0, lengths[j], all - lengths[j]}, true);
      const double far = normal_quantile(std::clamp(2 * chance, 1e-300, 1.0));
      if (far > std::abs(z[j])) z[j] = raised ? far : -far;
    }
    return z;
  }

  double worst_tail(size_t j, bool raised, const InPlay& in_play, size_t fewest,
                    double enough) const override {
    const std::vector<double>& lengths = blocks_->front().lengths;
    const std::pair<size_t, double> end = run_at_end(raised, in_play);
    if (end.first != j) return 1;
    std::vector<Peer> peers;
    for (size_t k = 0; k < lengths.size(); ++k) {
      if (k != j && in_play[k] != 0) peers.push_back({lengths[k], 0});
    }
    return worst_p(std::move(peers), {fewest, true, true, enough}, [&](double, double size) {
      return count_tail({end.second, 0, lengths[j], size}, true);
    });
  }

 private:
  // The sequence in play that has the last reading, and how many it has in a row from there.
  std::pair<size_t, double> run_at_end(bool high, const InPlay& in_play) const {
    const std::vector<std::uint32_t>& owners = blocks_->front().owners;
    std::pair<size_t, double> run = {0, 0};
    for (size_t i = 0; i < owners.size(); ++i) {
      const size_t j = owners[high ? owners.size() - 1 - i : i];
      if (in_play[j] == 0) continue;
      if (run.second > 0 && j != run.first) break;
      run = {j, run.second + 1};
    }
    return run;
  }

  std::shared_ptr<const RankedBlocks> blocks_;
};

}  // namespace

Ordering::Ordering(const double* values, const std::vector<size_t>& lengths,
                   const std::vector<std::uint32_t>& blocks, Random random)
    : sequences(lengths.size()) {
  for (size_t j = 0, row = 0; j < sequences; ++j) {
    for (const size_t end = row + lengths[j]; row < end; ++row) {
      if (std::isnan(values[row])) continue;
      readings.push_back(
          {values[row], static_cast<std::uint32_t>(j), blocks.empty() ? 0 : blocks[row]});
    }
  }
  const auto before = [](const Reading& a, const Reading& b) {
    return std::tie(a.block, a.value) < std::tie(b.block, b.value);
  };
  std::stable_sort(readings.begin(), readings.end(), before);
  for (size_t first = 0, end = 0; first < readings.size(); first = end) {
    while (end < readings.size() && !before(readings[first], readings[end])) ++end;
    random.shuffle(&readings[first], end - first);
    if (end == readings.size() || readings[end].block != readings[first].block)
      block_starts.push_back(end);
  }
}

// t tied ranks have the sum of squares (t^3 - t) / 12.
double Ordering::tied_share() const {
  double tied = 0;
  double all = 0;
  const auto squares = [](size_t count) { return real(count) * (square(real(count)) - 1); };
  for (size_t b = 0; b + 1 < block_starts.size(); ++b) {
    all += squares(block_starts[b + 1] - block_starts[b]);
    for (size_t first = block_starts[b], end = first; first < block_starts[b + 1]; first = end) {
      while (end < block_starts[b + 1] && readings[end].value == readings[first].value) ++end;
      tied += squares(end - first);
    }
  }
  return all > 0 ? tied / all : 1;
}

void add_rank_contrasts(const Ordering& ordering, const Subject& subject,
                        const RankWeights& weights, Random random, Contrasts& contrasts) {
  const auto blocks = std::make_shared<const RankedBlocks>(rank_blocks(ordering, random));
  if (blocks->empty()) return;
  Subject own = subject;
  for (size_t degree = 1; degree <= weights.of_degrees.size(); ++degree) {
    if (degree > 1) own.sensitive = degree == 2 ? Sensitive::kToScale : Sensitive::kToShape;
    contrasts.push_back(
        std::make_unique<RankContrast>(own, weights.of_degrees[degree - 1], blocks, degree));
  }
  if (weights.of_end_runs > 0 && ordering.block_starts.size() == 2)
    contrasts.push_back(std::make_unique<EndRunContrast>(own, weights.of_end_runs, blocks));
}

}  // namespace outseq
