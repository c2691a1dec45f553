// The link between two variables: the correlation of their residuals within each sequence.
#include "../../base/linalg.h"
#include "common.h"

namespace outseq {
namespace {

// Pairs grow with the square of the variables, so the view is left out past this many.
constexpr size_t kMostLinked = 64;
// Correlations beyond this count as alike.
constexpr double kMostCorrelation = 0.98;
// A correlation needs more independent readings than this.
constexpr double kFewestForLink = 5;

// For each pair of variables, the sum of x y and of (x y)^2, where each has length 1.
struct Products {
  arma::mat sums;
  arma::mat squares;
  arma::mat rows;  // that both have
  arma::vec present;
};

// The panel's rows in which some variable has a reading of the sequence; none if that is all.
std::vector<size_t> rows_with_readings(const Variables& variables, size_t sequence) {
  std::vector<size_t> rows;
  const auto has_all = [](const std::optional<Variable>& one) {
    return one->series.origin.empty();
  };
  if (std::any_of(variables.begin(), variables.end(), has_all)) return rows;
  for (const std::optional<Variable>& variable : variables) {
    const std::vector<size_t>& own = variable->series.origin[sequence];
    std::vector<size_t> both;
    std::set_union(rows.begin(), rows.end(), own.begin(), own.end(), std::back_inserter(both));
    rows = std::move(both);
  }
  return rows;
}

Products multiply(const Variables& variables, size_t sequence) {
  const std::vector<size_t> rows = rows_with_readings(variables, sequence);
  size_t length = rows.size();
  for (const std::optional<Variable>& variable : variables)
    length = std::max(length, variable->readings.items[sequence].length);
  arma::mat scaled(length, variables.size(), arma::fill::zeros);
  arma::mat read = scaled;
  arma::vec present(variables.size(), arma::fill::zeros);
  bool gaps = false;
  for (size_t v = 0; v < variables.size(); ++v) {
    const SequenceStats* const own =
        variables[v]->family.shape ? variables[v]->residuals().find(sequence) : nullptr;
    if (own == nullptr || own->sd == 0) continue;
    present[v] = 1;
    const double size = own->sd * std::sqrt(own->size() - 1);
    const Series& series = variables[v]->series;
    const size_t count = series.readings.items[sequence].length;
    gaps = gaps || count < length;
    std::vector<size_t> places(count);
    for (size_t i = 0, place = 0; i < count; ++i) {
      const size_t origin = series.origin_of(sequence, i);
      while (!rows.empty() && rows[place] < origin) ++place;
      places[i] = rows.empty() ? origin : place;
      read.at(places[i], v) = 1;
    }
    for (size_t i = 0; i < own->rows.size(); ++i)
      scaled.at(places[own->rows[i]], v) = (own->values[i] - own->mean) / size;
  }
  const arma::mat squares = arma::square(scaled);
  Products products = {scaled.t() * scaled, squares.t() * squares, {}, present};
  products.rows.set_size(variables.size(), variables.size());
  products.rows.fill(real(length));
  if (!gaps) return products;
  // Each pair is scaled to the length 1 over the rows that both have.
  const arma::mat lengths = squares.t() * read + 1e-300;
  products.sums /= arma::sqrt(lengths) % arma::sqrt(lengths.t());
  products.squares = products.squares / lengths / lengths.t();
  products.rows = read.t() * read;
  return products;
}

Comparisons compare_links(const Variables& variables, Context& context) {
  const size_t count = variables.size();
  if (count < 2 || count > kMostLinked) return {};
  const Sequences& readings = variables.front()->readings;
  std::vector<Products> products(readings.size());
  context.for_each(products.size(), true,
                   [&](size_t j, size_t /*worker*/) { products[j] = multiply(variables, j); });
  Comparisons comparisons;
  for (size_t b = 1; b < count; ++b) {
    for (size_t a = 0; a < b; ++a) {
      Comparison comparison;
      comparison.below = Direction::kOtherShape;
      comparison.weight = 2 / real(count * (count - 1));
      comparison.variable = a;
      comparison.other_variable = b;
      const double inflation =
          std::min(variables[a]->residuals().inflation, variables[b]->residuals().inflation);
      for (size_t j = 0; j < products.size(); ++j) {
        const double rows = products[j].rows.at(a, b);
        const double n = 1 + (rows - 1) / inflation;
        if (products[j].present[a] * products[j].present[b] == 0 || n <= kFewestForLink) continue;
        const double r = products[j].sums.at(a, b);
        // Fisher's z has the variance 1 / (n - 3), and more where a few readings make it.
        const double heaviness =
            std::max(1.0, rows * products[j].squares.at(a, b) / (1 + 2 * square(r)));
        comparison.entries.push_back({j, std::atanh(kMostCorrelation * r),
                                      std::sqrt(heaviness / (n - 3)), n, Direction::kOtherShape,
                                      a});
      }
      comparisons.push_back(std::move(comparison));
    }
  }
  return comparisons;
}

class LinkView : public View {
 public:
  LinkView() : View("link", Aspect::kDependence, &FamilyModel::shape, 0.05, 0.18, 2) {}

  Comparisons compare_all(const Variables& variables, Context& context) const override {
    return compare_links(variables, context);
  }

  std::vector<Measure> measures(const Finding& /*finding*/) const override {
    return {Measure::kCorrelation};
  }
};

}  // namespace

const View& link_view() {
  static const LinkView view;
  return view;
}

}  // namespace outseq
