// Features of the Gaussian kernel in one variable.
//
// In units of the bandwidth, exp(-(x - y)^2 / 2) is proportional to the
// integral over t of exp(-(x - t)^2) exp(-(y - t)^2). The trapezoid rule with
// nodes about 0.39 apart gives it to 2e-14, so a sequence reduces to one sum for
// each node near its values. Inside a cell between two nodes each term is a
// polynomial in x, so the data is only needed for 12 power sums a cell.
//
// The grid depends on the bandwidth alone. Saved sketches and monitors hold
// these features: changing the grid changes their format.
#ifndef OUTSEQ_CORE_MMD_GAUSSIAN_GRID_H
#define OUTSEQ_CORE_MMD_GAUSSIAN_GRID_H

#include <array>
#include <cstdint>
#include <vector>

#include "features.h"

namespace outseq {

class GaussianGrid {
 public:
  // Memory that embed() reuses; one for each thread.
  struct Scratch {
    std::vector<double> moments, nodes, strays;
    std::vector<size_t> occupied;
    Features stray_features;
  };

  explicit GaussianGrid(double bandwidth);

  // Sets `out` to the sum of the features of n finite values.
  void embed(const double* x, size_t n, Scratch& scratch, Features& out) const;

  // Adds n increasing values, each as often as its weight, or once if there are none.
  void add_sorted(const double* x, const double* weights, size_t n, Features& out) const;

  // Adds a cell, no earlier than the last, from the simd::kMoments sums of u^0, u^1, ... over its
  // values, where u = x / width() - cell - 1/2.
  void add_cell(std::int64_t cell, const double* moments, Features& out) const;
  double width() const { return width_; }

  // Features are a histogram of the data, blurred by a normal distribution
  // with standard deviation bandwidth / sqrt(2). These are its quantiles at
  // increasing probabilities.
  std::vector<double> quantiles(const Features& features,
                                const std::vector<double>& probabilities) const;

 private:
  simd::Window choose_window(const double* x, size_t n) const;
  void spread_window(const simd::Window& window, Scratch& scratch, Features& out) const;

  double width_;
  double mass_per_point_;
  alignas(64) std::array<double, simd::kMoments * simd::kNodes> weights_{};
};

}  // namespace outseq

#endif
