// The unbiased estimate by the textbook algorithms, in plain scalar code. The
// benchmarks compare with these where the package eummd is not installed.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cmath>
#include <vector>

namespace {

// Each column of `a` and `b` is an observation.
double gaussian_sum(const Rcpp::NumericMatrix& a, const Rcpp::NumericMatrix& b, bool same,
                    double beta) {
  const int variables = a.nrow();
  const int columns = a.ncol();
  const int others = b.ncol();
  double total = 0;
  for (int i = 0; i < columns; ++i) {
    double row = 0;
    for (int j = same ? i + 1 : 0; j < others; ++j) {
      double distance = 0;
      for (int v = 0; v < variables; ++v) {
        const double gap = a(v, i) - b(v, j);
        distance += gap * gap;
      }
      row += std::exp(-beta * distance);
    }
    total += row;
  }
  return total;
}

double laplace_sum(const std::vector<double>& sorted, double beta) {
  double total = 0;
  double earlier = 0;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    earlier = (earlier + 1) * std::exp(-beta * (sorted[i] - sorted[i - 1]));
    total += earlier;
  }
  return total;
}

double estimate(double within_x, double within_y, double between, double n, double m) {
  return 2 * (within_x / (n * (n - 1)) + within_y / (m * (m - 1)) - between / (n * m));
}

}  // namespace

// [[Rcpp::export]]
double loop_gaussian(const Rcpp::NumericMatrix& x, const Rcpp::NumericMatrix& y, double beta) {
  return estimate(gaussian_sum(x, x, true, beta), gaussian_sum(y, y, true, beta),
                  gaussian_sum(x, y, false, beta), x.ncol(), y.ncol());
}

// [[Rcpp::export]]
double sorted_laplace(std::vector<double> x, std::vector<double> y, double beta) {
  std::sort(x.begin(), x.end());
  std::sort(y.begin(), y.end());
  std::vector<double> both(x.size() + y.size());
  std::merge(x.begin(), x.end(), y.begin(), y.end(), both.begin());
  const double within_x = laplace_sum(x, beta);
  const double within_y = laplace_sum(y, beta);
  return estimate(within_x, within_y, laplace_sum(both, beta) - within_x - within_y,
                  static_cast<double>(x.size()), static_cast<double>(y.size()));
}
