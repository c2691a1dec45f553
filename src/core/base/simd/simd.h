// The inner loops. They are compiled for each width, and picked at run time.
#ifndef OUTSEQ_CORE_BASE_SIMD_SIMD_H
#define OUTSEQ_CORE_BASE_SIMD_SIMD_H

#include <cstddef>
#include <cstdint>

#include "../platform.h"

// GCC misaligns spilled AVX registers on Windows.
#if defined(__x86_64__) && !defined(_WIN32)
#define OUTSEQ_HAS_AVX2 1
#endif

namespace outseq::simd {

using std::size_t;

constexpr size_t kMoments = 12;    // powers of the offset summed for each cell
constexpr size_t kNodes = 32;      // features that one cell contributes to
constexpr size_t kBlock = 8;       // features stored under one key
constexpr size_t kPadding = 32;    // doubles that a loop may touch past its end
constexpr size_t kTileWidth = 32;  // columns that are sorted side by side

// A run of cells of the Gaussian grid, with kMoments sums for each.
struct Window {
  double cell_width;
  double first_cell;
  size_t cells;
  double* moments;
};

// Blocks of features under increasing keys.
struct Blocks {
  const std::int64_t* keys;
  const double* values;
  size_t count;
};

// Points [first, first + count) of a column-major matrix with padded columns.
struct Points {
  const double* values;
  size_t stride;
  size_t variables;
  size_t first;
  size_t count;
};

struct Extremes {
  double low;
  double high;
};

struct Routines {
  const char* name;
  // Values outside the window are copied to `strays`, and their number returned.
  size_t (*add_moments)(const double* x, size_t n, const Window& window, double* strays);
  // nodes += moments * weights, for a kMoments x kNodes row-major matrix.
  void (*spread_moments)(const double* moments, const double* weights, double* nodes);
  double (*sparse_dot)(const Blocks& a, const Blocks& b);
  // out[i] = row i times `dense`, whose blocks the keys index. Row i has the
  // blocks from starts[i] to starts[i + 1] - 1.
  void (*dense_dots)(const Blocks& rows, const size_t* starts, size_t count, const double* dense,
                     double* out);
  void (*scatter_add)(const Blocks& a, double* dense);
  // sum += the chosen rows of a row-major matrix, whose width is whole blocks.
  void (*add_rows)(const double* rows, size_t width, const std::uint32_t* chosen, size_t count,
                   double* sum);
  // sums[j] += the sum over rows i of exp(-rate * distance(i, columns.first + j))
  void (*gaussian_sums)(const Points& rows, const Points& columns, double rate, double* sums);
  void (*laplace_sums)(const Points& rows, const Points& columns, double rate, double* sums);
  // x = exp(x) for a padded array with x <= 0.
  void (*exponentiate)(double* x, size_t n);
  // y += factor * x
  void (*add_scaled)(const double* x, double factor, size_t n, double* y);
  // y += to - from, for whole blocks
  void (*add_difference)(const double* from, const double* to, size_t n, double* y);
  // state *= factor, then total += state
  void (*decay_and_add)(double factor, size_t n, double* state, double* total);
  bool (*all_finite)(const double* x, size_t n);
  Extremes (*extremes)(const double* x, size_t n);
  // Between two neighbours, up or down.
  double (*largest_step)(const double* x, size_t n);
  // Sorts each column of a row-major matrix that is kTileWidth wide.
  void (*sort_columns)(double* tile, size_t rows);
};

const Routines& portable_routines();
#ifdef OUTSEQ_HAS_AVX2
const Routines& avx2_routines();
const Routines& avx512_routines();
#endif

// Chooses for the calls that follow. Not to be called while threads run.
void choose_routines(size_t most_bits);
const Routines& routines();

}  // namespace outseq::simd

#endif
