#include "gaussian_grid.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace outseq {

using simd::kBlock;
using simd::kMoments;
using simd::kNodes;

namespace {

constexpr double kPi = 3.14159265358979323846;
constexpr double kNodeSpacing = 0.39;
// A cell reaches from 15 nodes before its left edge to 16 after it.
constexpr std::int64_t kNodesBefore = 15;
// Up to here, cell * width is exact and the vector code finds the right cell.
constexpr double kFarthestWindowCell = 0x1p44;
// From here on, neighbouring doubles are so many bandwidths apart that a value
// only meets its equals. Its key is then its bit pattern, above every block's.
constexpr double kFirstIsolatedCell = 0x1p59;
constexpr std::int64_t kFirstIsolatedKey = std::int64_t{1} << 58U;

using Polynomial = std::array<double, kMoments>;

// Five binary digits make cell * width exact without a fused multiply-add.
double five_digits(double x) {
  int exponent = 0;
  const double fraction = std::frexp(x, &exponent);
  return std::ldexp(std::floor(fraction * 32), exponent - 5);
}

// Interpolation at the Chebyshev points of [-1/2, 1/2].
struct Chebyshev {
  Polynomial points{};
  std::array<Polynomial, kMoments> at_points{};  // T_degree(2 * point)
  std::array<Polynomial, kMoments> powers{};     // T_degree(2 u) by powers of u

  Chebyshev() {
    powers[0][0] = 1;
    powers[1][1] = 2;
    for (size_t degree = 0; degree < kMoments; ++degree) {
      for (size_t i = 0; i < kMoments; ++i) {
        const double angle = kPi * (static_cast<double>(i) + 0.5) / kMoments;
        points[i] = std::cos(angle) / 2;
        at_points[degree][i] = std::cos(static_cast<double>(degree) * angle);
        if (degree < 2) continue;
        powers[degree][i] = (i > 0 ? 4 * powers[degree - 1][i - 1] : 0) - powers[degree - 2][i];
      }
    }
  }

  Polynomial through(const Polynomial& values) const {
    Polynomial result{};
    for (size_t degree = 0; degree < kMoments; ++degree) {
      double weight = 0;
      for (size_t i = 0; i < kMoments; ++i) weight += values[i] * at_points[degree][i];
      weight *= (degree == 0 ? 1.0 : 2.0) / kMoments;
      for (size_t p = 0; p <= degree; ++p) result[p] += weight * powers[degree][p];
    }
    return result;
  }
};

// The block that holds a cell's first node, and that node's place in it.
struct Anchor {
  std::int64_t key;
  size_t place;

  explicit Anchor(std::int64_t cell) {
    const std::int64_t node = cell - kNodesBefore;
    place = static_cast<size_t>(static_cast<std::uint64_t>(node) % kBlock);
    key = (node - static_cast<std::int64_t>(place)) / static_cast<std::int64_t>(kBlock);
  }
};

// assign() writes one value at a time, which short sequences notice.
void set_zeros(std::vector<double>& scratch, size_t count) {
  if (scratch.size() <= count) scratch.resize(count + 1);
  std::memset(scratch.data(), 0, count * sizeof(double));
}

size_t blocks_for(size_t nodes) { return (nodes + kBlock - 1) / kBlock; }

std::int64_t isolated_key(double x) {
  const double size = std::abs(x);
  std::int64_t key = 0;
  std::memcpy(&key, &size, sizeof key);
  return x < 0 ? -key : key;
}

double isolated_value(std::int64_t key) {
  const std::int64_t size = key < 0 ? -key : key;
  double x = 0;
  std::memcpy(&x, &size, sizeof x);
  return key < 0 ? -x : x;
}

}  // namespace

GaussianGrid::GaussianGrid(double bandwidth) : width_(five_digits(kNodeSpacing * bandwidth)) {
  static const Chebyshev chebyshev;
  const double spacing = width_ / bandwidth;
  const double height = std::sqrt(spacing * std::sqrt(2 / kPi));
  mass_per_point_ = height * std::sqrt(kPi) / spacing;
  for (size_t node = 0; node < kNodes; ++node) {
    const double from_centre = static_cast<double>(node) - kNodesBefore - 0.5;
    Polynomial values{};
    for (size_t i = 0; i < kMoments; ++i) {
      const double gap = spacing * (chebyshev.points[i] - from_centre);
      values[i] = height * std::exp(-gap * gap);
    }
    const Polynomial fitted = chebyshev.through(values);
    for (size_t p = 0; p < kMoments; ++p) weights_[p * kNodes + node] = fitted[p];
  }
}

// The window only decides which values take the quick route, never the result.
simd::Window GaussianGrid::choose_window(const double* x, size_t n) const {
  constexpr size_t kSample = 64;
  std::array<double, kSample> sample;
  const size_t sampled = std::min(n, kSample);
  const auto take_sample = [&] {
    for (size_t i = 0, step = n / sampled; i < sampled; ++i) sample[i] = x[i * step];
    return sample.data();
  };
  // Looking at all of a short sequence costs less than the strays of a sample.
  const bool whole = n <= 8 * kSample;
  const auto [low, high] =
      simd::routines().extremes(whole ? x : take_sample(), whole ? n : sampled);
  const auto length = static_cast<double>(n);
  const double most_cells = std::clamp(length, 64.0, 32768.0);
  const double margin = whole ? 0 : std::min(length / 32, 2048.0) + (high - low) / width_ / 4;
  double first = std::floor(low / width_ - margin);
  double last = std::floor(high / width_ + margin);
  if (!(last - first < most_cells)) {
    double* const middle = take_sample() + sampled / 2;
    std::nth_element(sample.data(), middle, sample.data() + sampled);
    first = std::floor(*middle / width_ - most_cells / 2);
    last = first + most_cells - 1;
  }
  if (!(std::abs(first) < kFarthestWindowCell)) return {width_, 0, 0, nullptr};
  return {width_, first, static_cast<size_t>(last - first) + 1, nullptr};
}

void GaussianGrid::spread_window(const simd::Window& window, Scratch& scratch,
                                 Features& out) const {
  const simd::Routines& routines = simd::routines();
  const Anchor anchor(static_cast<std::int64_t>(window.first_cell));
  set_zeros(scratch.nodes, kBlock * blocks_for(anchor.place + window.cells + kNodes));
  // Blocks [begin, end) have been written to and not yet handed over.
  size_t begin = 0;
  size_t end = 0;
  const auto hand_over = [&] {
    out.add_run(anchor.key + static_cast<std::int64_t>(begin),
                scratch.nodes.data() + begin * kBlock, end - begin);
  };
  // Listing the occupied cells first needs no branch that is hard to predict.
  if (scratch.occupied.size() < window.cells) scratch.occupied.resize(window.cells);
  size_t occupied = 0;
  for (size_t cell = 0; cell < window.cells; ++cell) {
    scratch.occupied[occupied] = cell;
    occupied += static_cast<size_t>(window.moments[cell * kMoments] > 0);
  }
  for (size_t i = 0; i < occupied; ++i) {
    const size_t cell = scratch.occupied[i];
    const double* const moments = window.moments + cell * kMoments;
    const size_t node = anchor.place + cell;
    if (node / kBlock >= end) {
      hand_over();
      begin = node / kBlock;
    }
    end = blocks_for(node + kNodes);
    routines.spread_moments(moments, weights_.data(), &scratch.nodes[node]);
  }
  hand_over();
}

void GaussianGrid::add_cell(std::int64_t cell, const double* moments, Features& out) const {
  const Anchor anchor(cell);
  std::array<double, kNodes + kBlock> nodes{};
  simd::routines().spread_moments(moments, weights_.data(), &nodes[anchor.place]);
  out.add_run(anchor.key, nodes.data(), blocks_for(anchor.place + kNodes));
}

void GaussianGrid::add_sorted(const double* x, const double* weights, size_t n,
                              Features& out) const {
  Polynomial moments{};
  std::int64_t open_cell = 0;
  const auto close_cell = [&] {
    if (moments[0] == 0) return;
    add_cell(open_cell, moments.data(), out);
    moments.fill(0);
  };
  for (size_t i = 0; i < n; ++i) {
    const double weight = weights != nullptr ? weights[i] : 1;
    const double rough_cell = std::floor(x[i] / width_);
    if (std::abs(rough_cell) >= kFirstIsolatedCell) {
      close_cell();
      const std::array<double, kBlock> count = {weight};
      out.add_run(isolated_key(x[i]), count.data(), 1);
      continue;
    }
    // The quotient may be off by whole cells; the fused remainder is exact.
    const double rest = std::fma(-rough_cell, width_, x[i]);
    const double whole = std::floor(rest / width_);
    const std::int64_t cell =
        static_cast<std::int64_t>(rough_cell) + static_cast<std::int64_t>(whole);
    if (cell != open_cell) close_cell();
    open_cell = cell;
    const double offset = (rest - whole * width_) / width_ - 0.5;
    double power = weight;
    for (double& moment : moments) {
      moment += power;
      power *= offset;
    }
  }
  close_cell();
}

void GaussianGrid::embed(const double* x, size_t n, Scratch& scratch, Features& out) const {
  out.clear();
  if (n == 0) return;
  simd::Window window = choose_window(x, n);
  set_zeros(scratch.moments, window.cells * kMoments);
  window.moments = scratch.moments.data();
  constexpr size_t kPiece = 4096;
  size_t strays = 0;
  for (size_t start = 0; start < n; start += kPiece) {
    const size_t count = std::min(kPiece, n - start);
    if (scratch.strays.size() < strays + count) scratch.strays.resize(strays + count);
    strays += simd::routines().add_moments(x + start, count, window, &scratch.strays[strays]);
  }
  spread_window(window, scratch, out);
  if (strays == 0) return;
  scratch.stray_features.clear();
  std::sort(scratch.strays.data(), scratch.strays.data() + strays);
  add_sorted(scratch.strays.data(), nullptr, strays, scratch.stray_features);
  out.add(scratch.stray_features);
}

std::vector<double> GaussianGrid::quantiles(const Features& features,
                                            const std::vector<double>& probabilities) const {
  std::vector<double> centres;
  std::vector<double> counts_so_far = {0};
  for (size_t i = 0; i < features.values.size(); ++i) {
    if (features.values[i] <= 0) continue;
    const std::int64_t key = features.keys[i / kBlock];
    const bool isolated = key >= kFirstIsolatedKey || key <= -kFirstIsolatedKey;
    const double node = static_cast<double>(key) * kBlock + static_cast<double>(i % kBlock);
    centres.push_back(isolated ? isolated_value(key) : node * width_);
    counts_so_far.push_back(counts_so_far.back() +
                            features.values[i] / (isolated ? 1 : mass_per_point_));
  }
  std::vector<double> result(probabilities.size(), NAN);
  for (size_t p = 0, bin = 0; p < result.size() && !centres.empty(); ++p) {
    const double count = probabilities[p] * counts_so_far.back();
    while (bin + 1 < centres.size() && counts_so_far[bin + 1] < count) ++bin;
    const double share =
        (count - counts_so_far[bin]) / (counts_so_far[bin + 1] - counts_so_far[bin]);
    result[p] = centres[bin] + (share - 0.5) * width_;
  }
  return result;
}

}  // namespace outseq
