#include "set_test.h"

#include <map>

#include "../base/order.h"
#include "../base/random.h"
#include "../base/simd/simd.h"
#include "null_laws.h"

namespace outseq {
namespace {

// A typical sequence is cut into at least this many parcels, and under twice as many.
constexpr size_t kFewestParcels = 48;
// The degrees of freedom of a joint kernel are worked out from this many of its features.
constexpr size_t kMostFeaturesForDf = 64;
constexpr size_t kPermutationsPerTask = 50;
// A count within this many sds of the level's is followed by this many times the permutations.
constexpr double kNearSds = 3.5;
constexpr size_t kMoreFactor = 40;
// Beside a short sequence, each has this many parcels of every small size.
constexpr size_t kSmallParcelsBesideShort = 16;
// Evidence beyond exp(this) would overflow, and decides nothing more.
constexpr double kMostLogEvidence = 600;

// About 1 / P(chi-square / df > ratio), by Lugannani and Rice's first term.
double inverse_tail(double ratio, double df) {
  if (!(ratio > 1)) return 1;
  const double exponent = df * (ratio - 1 - std::log(ratio)) / 2;
  return std::exp(std::min(exponent, kMostLogEvidence)) *
         (1 + std::sqrt(2 * std::acos(0.0) * df) * (ratio - 1));
}

// The sizes of the parcels of `rows` rows: powers of two up to `largest`. About `spare` of each
// smaller size come first, so that a short sequence finds partners in the long ones.
std::vector<size_t> parcel_sizes(size_t rows, size_t largest, size_t spare) {
  std::vector<size_t> sizes;
  for (size_t size = 1; rows > 0; size *= 2) {
    const size_t left = rows / size;
    const size_t count = size == largest ? left : std::min(left, spare + left % 2);
    sizes.insert(sizes.end(), count, size);
    rows -= count * size;
  }
  return sizes;
}

// The chance, for exchangeable statistics, of fewer than `low` as large among the first `few`, or
// of low .. high among those and at most `seen` among all `many`. The count among all is uniform,
// and given that, the count among the first is hypergeometric.
double two_stage_p(size_t few, size_t many, size_t low, size_t high, size_t seen) {
  double p = real(low) / real(few + 1);
  for (size_t all = 0; all <= seen; ++all) {
    const auto at_least = [&](size_t first) {
      return first > all ? 0.0
                         : hypergeometric_tail(
                               {real(first), real(all - first), real(few), real(many - few)});
    };
    p += (at_least(low) - at_least(high + 1)) / real(many + 1);
  }
  return p;
}

}  // namespace

Parcels::Parcels(const ScoredPanel& scored, const KernelFeatures& features, std::uint64_t seed,
                 Context& context)
    : kernels(features.kernels),
      width((features.count + simd::kBlock - 1) / simd::kBlock * simd::kBlock) {
  const std::vector<std::uint32_t>& blocks = scored.blocks;
  const std::vector<double> lengths = each(scored.lengths, real);
  const double typical = median(lengths);
  const bool has_short = 4 * *std::min_element(lengths.begin(), lengths.end()) < typical;
  size_t largest = 1;
  while (real(2 * largest * kFewestParcels) <= typical) largest *= 2;
  std::map<std::pair<size_t, size_t>, size_t> numbers;  // of the strata, by block and size
  const auto block_of = [&](size_t row) { return blocks.empty() ? 0 : blocks[row]; };
  size_t count = 0;
  for (size_t j = 0, start = 0; j < lengths.size(); start += scored.lengths[j++]) {
    std::vector<size_t> rows;
    for (size_t row = start; row < start + scored.lengths[j]; ++row) {
      if (scored.is_whole(row)) rows.push_back(row);
    }
    // Rows that came sorted would otherwise make parcels that are not alike.
    Random(~seed, j).shuffle(rows.data(), rows.size());
    if (!blocks.empty()) {
      std::stable_sort(rows.begin(), rows.end(),
                       [&](size_t a, size_t b) { return blocks[a] < blocks[b]; });
    }
    for (size_t i = 0, end = 0; i < rows.size();) {
      while (end < rows.size() && block_of(rows[end]) == block_of(rows[i])) ++end;
      for (const size_t size :
           parcel_sizes(end - i, largest, has_short ? kSmallParcelsBesideShort : 2)) {
        const size_t stratum =
            numbers.try_emplace({block_of(rows[i]), size}, numbers.size()).first->second;
        if (cells.size() == first_cell.back() || cells.back().stratum != stratum)
          cells.push_back({stratum, count, count});
        sums.resize((cells.back().end = ++count) * width, 0);
        for (const size_t last = i + size; i < last; ++i)
          features.add(rows[i], &sums[(count - 1) * width]);
      }
    }
    first_cell.push_back(cells.size());
    context.poll();
  }
  strata = numbers.size();
  cell_sums.resize(cells.size() * width);
  cell_squares = cell_sums;
  for (size_t c = 0; c < cells.size(); ++c) {
    for (size_t parcel = cells[c].first; parcel < cells[c].end; ++parcel) {
      for (size_t f = 0; f < width; ++f) {
        cell_sums[c * width + f] += sums[parcel * width + f];
        cell_squares[c * width + f] += square(sums[parcel * width + f]);
      }
    }
  }
  measure_df();
}

// C is the covariance of the parcels within their strata, which no permutation changes.
void Parcels::measure_df() {
  std::vector<double> means(strata * width, 0);
  std::vector<double> counts(strata, 0);
  for (size_t c = 0; c < cells.size(); ++c) {
    counts[cells[c].stratum] += real(cells[c].end - cells[c].first);
    simd::routines().add_scaled(&cell_sums[c * width], 1, width, &means[cells[c].stratum * width]);
  }
  for (size_t i = 0; i < means.size(); ++i) means[i] /= counts[i / width];
  for (const FeatureKernel& kernel : kernels) {
    const size_t size = std::min(kernel.end - kernel.first, kMostFeaturesForDf);
    std::vector<double> products(size * size, 0);
    std::vector<double> gaps(size);
    for (size_t c = 0; c < cells.size() && size > 1; ++c) {
      for (size_t parcel = cells[c].first; parcel < cells[c].end; ++parcel) {
        for (size_t f = 0; f < size; ++f)
          gaps[f] = sums[parcel * width + kernel.first + f] -
                    means[cells[c].stratum * width + kernel.first + f];
        for (size_t f = 0; f < size; ++f)
          simd::routines().add_scaled(gaps.data(), gaps[f], size, &products[f * size]);
      }
    }
    double trace = 0;
    for (size_t f = 0; f < size; ++f) trace += products[f * (size + 1)];
    const double squares =
        std::inner_product(products.begin(), products.end(), products.begin(), 0.0);
    df.push_back(
        squares > 0 ? square(trace) / squares * real(kernel.end - kernel.first) / real(size) : 1);
  }
}

// A sum of m out of N parcels, drawn without replacement, has the mean m * their mean and the
// variance m (N - m) / (N (N - 1)) * their sum of squares about it.
SetTest::SetTest(const Parcels& parcels, Members members)
    : parcels_(parcels),
      members_(std::move(members)),
      observed_(members_.size() * parcels.width, 0),
      expected_(observed_) {
  const size_t width = parcels.width;
  const auto add = simd::routines().add_scaled;
  std::vector<double> totals(parcels.strata * width, 0);
  std::vector<double> squares = totals;
  std::vector<double> counts(parcels.strata, 0);
  for (size_t place = 0; place < members_.size(); ++place) {
    for (size_t c = parcels.first_cell[members_[place]];
         c < parcels.first_cell[members_[place] + 1]; ++c) {
      const Parcels::Cell& cell = parcels.cells[c];
      counts[cell.stratum] += real(cell.end - cell.first);
      add(&parcels.cell_sums[c * width], 1, width, &totals[cell.stratum * width]);
      add(&parcels.cell_squares[c * width], 1, width, &squares[cell.stratum * width]);
      add(&parcels.cell_sums[c * width], 1, width, &observed_[place * width]);
    }
  }
  for (size_t i = 0; i < squares.size(); ++i) {
    const double about_mean = squares[i] - square(totals[i]) / std::max(counts[i / width], 1.0);
    squares[i] = about_mean > 1e-10 * squares[i] ? about_mean : 0;
  }
  std::vector<double> variances(width);
  for (size_t place = 0; place < members_.size(); ++place) {
    std::fill(variances.begin(), variances.end(), 0);
    for (size_t c = parcels.first_cell[members_[place]];
         c < parcels.first_cell[members_[place] + 1]; ++c) {
      const Parcels::Cell& cell = parcels.cells[c];
      const double own = real(cell.end - cell.first);
      const double all = counts[cell.stratum];
      add(&totals[cell.stratum * width], own / all, width, &expected_[place * width]);
      if (own < all)
        add(&squares[cell.stratum * width], own * (all - own) / (all * (all - 1)), width,
            variances.data());
    }
    for (const FeatureKernel& kernel : parcels.kernels) {
      const double variance =
          std::accumulate(variances.data() + kernel.first, variances.data() + kernel.end, 0.0);
      per_variance_.push_back(variance > 0 ? 1 / variance : 0);
    }
  }
}

// The ratio is the member's squared MMD against the others, over its mean under the hypothesis.
double SetTest::evidence(size_t place, const double* sums) const {
  double total = 0;
  const std::vector<FeatureKernel>& kernels = parcels_.kernels;
  const double* const expected = &expected_[place * parcels_.width];
  for (size_t k = 0; k < kernels.size(); ++k) {
    double distance = 0;
    for (size_t f = kernels[k].first; f < kernels[k].end; ++f)
      distance += square(sums[f] - expected[f]);
    const double ratio = distance * per_variance_[place * kernels.size() + k];
    total += kernels[k].weight * inverse_tail(ratio, parcels_.df[k]);
  }
  return total;
}

double SetTest::statistic() const {
  double total = 0;
  for (size_t place = 0; place < members_.size(); ++place)
    total += evidence(place, &observed_[place * parcels_.width]);
  return std::log(total / real(members_.size()));
}

size_t SetTest::count_as_large(size_t first, size_t end, std::uint64_t seed,
                               Context& context) const {
  // Each member owns a range of slots, and each stratum's slots are shuffled among themselves.
  std::vector<std::uint32_t> slots;
  std::vector<size_t> starts = {0};
  std::vector<std::vector<std::uint32_t>> of_stratum(parcels_.strata);
  for (const size_t j : members_) {
    for (size_t c = parcels_.first_cell[j]; c < parcels_.first_cell[j + 1]; ++c) {
      for (size_t parcel = parcels_.cells[c].first; parcel < parcels_.cells[c].end; ++parcel) {
        of_stratum[parcels_.cells[c].stratum].push_back(static_cast<std::uint32_t>(slots.size()));
        slots.push_back(static_cast<std::uint32_t>(parcel));
      }
    }
    starts.push_back(slots.size());
  }
  const double observed = statistic() - 1e-7;
  std::vector<size_t> counts((end - first + kPermutationsPerTask - 1) / kPermutationsPerTask, 0);
  context.for_each(counts.size(), true, [&](size_t task, size_t /*worker*/) {
    const size_t from = first + task * kPermutationsPerTask;
    Random random(seed, from);
    std::vector<std::uint32_t> dealt = slots;
    simd::AlignedDoubles sums(parcels_.width);
    for (size_t draw = from; draw < std::min(end, from + kPermutationsPerTask); ++draw) {
      for (const std::vector<std::uint32_t>& own : of_stratum) {
        for (size_t left = own.size(); left > 1; --left)
          std::swap(dealt[own[left - 1]], dealt[own[random.below(left)]]);
      }
      double total = 0;
      for (size_t place = 0; place < members_.size(); ++place) {
        std::fill(sums.begin(), sums.end(), 0);
        simd::routines().add_rows(parcels_.sums.data(), parcels_.width, &dealt[starts[place]],
                                  starts[place + 1] - starts[place], sums.data());
        total += evidence(place, sums.data());
      }
      counts[task] += std::log(total / real(members_.size())) >= observed ? 1 : 0;
      context.poll();
    }
  });
  return std::accumulate(counts.begin(), counts.end(), size_t{0});
}

double SetTest::p_value(const Draws& draws, Context& context) const {
  const size_t few = draws.count;
  const size_t seen = count_as_large(0, few, draws.seed, context);
  const double due = draws.level * real(few);
  const auto low = static_cast<size_t>(std::max(1.0, due - kNearSds * std::sqrt(due)));
  const auto high = static_cast<size_t>(std::min(real(few), due + kNearSds * std::sqrt(due)));
  if (seen < low || seen > high) return real(1 + seen) / real(1 + few);
  const size_t many = kMoreFactor * (few + 1) - 1;
  return two_stage_p(few, many, low, high, seen + count_as_large(few, many, draws.seed, context));
}

}  // namespace outseq
