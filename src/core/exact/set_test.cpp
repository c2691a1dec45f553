#include "set_test.h"

#include <map>

#include "../base/order.h"
#include "../base/random.h"
#include "../base/simd/simd.h"

namespace outseq {
namespace {

// A typical sequence is cut into at least this many parcels, and under twice as many.
constexpr size_t kFewestParcels = 48;
// The degrees of freedom of a joint kernel are worked out from this many of its features.
constexpr size_t kMostFeaturesForDf = 64;
constexpr size_t kDealsPerTask = 64;
// Evidence beyond exp(this) would overflow, and decides nothing more.
constexpr double kMostLogEvidence = 600;

// About 1 / P(chi-square / df > ratio), by Lugannani and Rice's first term.
double inverse_tail(double ratio, double df) {
  if (!(ratio > 1)) return 1;
  const double exponent = df * (ratio - 1 - std::log(ratio)) / 2;
  return std::exp(std::min(exponent, kMostLogEvidence)) *
         (1 + std::sqrt(2 * std::acos(0.0) * df) * (ratio - 1));
}

// The sizes of the parcels of `rows` rows: powers of two up to `largest`. Two or three of each
// smaller size come first, so that a short sequence finds partners in the long ones.
std::vector<size_t> parcel_sizes(size_t rows, size_t largest) {
  std::vector<size_t> sizes;
  for (size_t size = 1; rows > 0; size *= 2) {
    const size_t left = rows / size;
    const size_t count = size == largest ? left : std::min(left, 2 + left % 2);
    sizes.insert(sizes.end(), count, size);
    rows -= count * size;
  }
  return sizes;
}

double typical_length(const Sequences& data) {
  return median(each(data.items, [](const Sequence& item) { return real(item.length); }));
}

}  // namespace

Parcels::Parcels(const Sequences& data, const std::vector<std::uint32_t>& blocks,
                 std::uint64_t seed, Context& context)
    : family(data.variables, typical_length(data)),
      width((family.features() + simd::kBlock - 1) / simd::kBlock * simd::kBlock) {
  const std::vector<double> scores = normal_scores(data, blocks, context);
  const size_t all = data.observations();
  size_t largest = 1;
  while (real(2 * largest * kFewestParcels) <= typical_length(data)) largest *= 2;
  std::map<std::pair<size_t, size_t>, size_t> numbers;  // of the strata, by block and size
  const auto block_of = [&](size_t row) { return blocks.empty() ? 0 : blocks[row]; };
  size_t count = 0;
  for (size_t j = 0, start = 0; j < data.size(); start += data.items[j++].length) {
    std::vector<size_t> rows(data.items[j].length);
    std::iota(rows.begin(), rows.end(), start);
    // Rows that came sorted would otherwise make parcels that are not alike.
    Random(~seed, j).shuffle(rows.data(), rows.size());
    if (!blocks.empty()) {
      std::stable_sort(rows.begin(), rows.end(),
                       [&](size_t a, size_t b) { return blocks[a] < blocks[b]; });
    }
    for (size_t i = 0, end = 0; i < rows.size();) {
      while (end < rows.size() && block_of(rows[end]) == block_of(rows[i])) ++end;
      for (const size_t size : parcel_sizes(end - i, largest)) {
        const size_t stratum =
            numbers.try_emplace({block_of(rows[i]), size}, numbers.size()).first->second;
        if (cells.size() == first_cell.back() || cells.back().stratum != stratum)
          cells.push_back({stratum, count, count});
        sums.resize((cells.back().end = ++count) * width, 0);
        for (const size_t last = i + size; i < last; ++i)
          family.add_features(&scores[rows[i]], all, &sums[(count - 1) * width]);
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

// C is the covariance of the parcels within their strata, which no deal changes.
void Parcels::measure_df() {
  std::vector<double> means(strata * width, 0);
  std::vector<double> counts(strata, 0);
  for (size_t c = 0; c < cells.size(); ++c) {
    counts[cells[c].stratum] += real(cells[c].end - cells[c].first);
    simd::routines().add_scaled(&cell_sums[c * width], 1, width, &means[cells[c].stratum * width]);
  }
  for (size_t i = 0; i < means.size(); ++i) means[i] /= counts[i / width];
  for (const FeatureKernel& kernel : family.kernels()) {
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
    for (const FeatureKernel& kernel : parcels.family.kernels()) {
      const double variance =
          std::accumulate(variances.data() + kernel.first, variances.data() + kernel.end, 0.0);
      per_variance_.push_back(variance > 0 ? 1 / variance : 0);
    }
  }
}

// The ratio is the member's squared MMD against the others, over its mean under the hypothesis.
template <typename Visit>
void SetTest::visit_kernels(size_t place, const double* sums, Visit visit) const {
  const std::vector<FeatureKernel>& kernels = parcels_.family.kernels();
  const double* const expected = &expected_[place * parcels_.width];
  for (size_t k = 0; k < kernels.size(); ++k) {
    double distance = 0;
    for (size_t f = kernels[k].first; f < kernels[k].end; ++f)
      distance += square(sums[f] - expected[f]);
    const double ratio = distance * per_variance_[place * kernels.size() + k];
    visit(kernels[k].weight * inverse_tail(ratio, parcels_.df[k]));
  }
}

double SetTest::evidence(size_t place, const double* sums) const {
  double total = 0;
  visit_kernels(place, sums, [&](double one) { total += one; });
  return total;
}

std::vector<double> SetTest::kernel_evidence(size_t place) const {
  std::vector<double> all;
  visit_kernels(place, &observed_[place * parcels_.width], [&](double one) { all.push_back(one); });
  return all;
}

std::vector<double> SetTest::departure(size_t place) const {
  std::vector<double> gaps(parcels_.width);
  for (size_t f = 0; f < gaps.size(); ++f)
    gaps[f] = observed_[place * gaps.size() + f] - expected_[place * gaps.size() + f];
  return gaps;
}

double SetTest::statistic() const {
  double total = 0;
  for (size_t place = 0; place < members_.size(); ++place)
    total += evidence(place, &observed_[place * parcels_.width]);
  return std::log(total / real(members_.size()));
}

std::vector<double> SetTest::permuted(size_t count, std::uint64_t seed, Context& context) const {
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
  std::vector<double> statistics(count);
  context.for_each(
      (count + kDealsPerTask - 1) / kDealsPerTask, true, [&](size_t task, size_t /*worker*/) {
        Random random(seed, task);
        std::vector<std::uint32_t> dealt = slots;
        simd::AlignedDoubles sums(parcels_.width);
        for (size_t deal = task * kDealsPerTask; deal < std::min(count, (task + 1) * kDealsPerTask);
             ++deal) {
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
          statistics[deal] = std::log(total / real(members_.size()));
          context.poll();
        }
      });
  std::sort(statistics.begin(), statistics.end());
  return statistics;
}

double permutation_p(const std::vector<double>& permuted, double statistic) {
  const auto as_large =
      permuted.end() - std::lower_bound(permuted.begin(), permuted.end(), statistic - 1e-7);
  return static_cast<double>(1 + as_large) / real(1 + permuted.size());
}

}  // namespace outseq
