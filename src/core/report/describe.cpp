#include "describe.h"

#include "../mmd/gaussian_grid.h"
#include "../mmd/sums.h"

namespace outseq {
namespace {

// Twice the rank of each x among sorted values, ties counting half.
std::vector<double> mid_ranks(const std::vector<double>& x, const std::vector<double>& among) {
  size_t below = 0;
  size_t up_to = 0;
  return each(x, [&](double value) {
    while (below < among.size() && among[below] < value) ++below;
    while (up_to < among.size() && among[up_to] <= value) ++up_to;
    return real(below + up_to) / real(2 * among.size());
  });
}

arma::vec centred_quantiles(const std::vector<double>& sorted) {
  arma::vec quantiles(48);
  for (size_t i = 0; i < quantiles.n_elem; ++i) {
    const double rank = std::ceil((0.03 + 0.02 * real(i)) * real(sorted.size()));
    quantiles[i] = sorted[static_cast<size_t>(rank) - 1];
  }
  return quantiles - arma::mean(quantiles);
}

double size_of(const arma::vec& x) { return std::sqrt(arma::accu(arma::square(x))); }

void add_drivers(const Sequences& variable, const std::vector<size_t>& outliers, Driver* drivers,
                 size_t stride, Context& context) {
  std::vector<std::vector<double>> samples;
  samples.reserve(outliers.size() + 1);
  for (const size_t j : outliers) samples.push_back(sorted_sample({variable.items[j]}, 2000));
  samples.push_back(sorted_sample(all_but(variable, outliers), 5000));
  Sequences pooled;
  for (const std::vector<double>& x : samples) pooled.items.push_back({x.data(), x.size(), 0});
  const auto sums = make_sums(resolve_kernel({}, pooled, context), pooled.size(), 1);
  sums->append(pooled, context);
  const arma::vec mmd2 = pairwise_mmd2(sums->gram(context), outliers.size());
  for (size_t i = 0; i < outliers.size(); ++i) {
    drivers[i * stride].mmd2 = mmd2[i];
    drivers[i * stride].direction = direction_of(samples[i], samples.back());
  }
}

}  // namespace

std::vector<double> sorted_sample(const std::vector<Sequence>& sequences, size_t most) {
  std::vector<size_t> before = {0};
  for (const Sequence& item : sequences) before.push_back(before.back() + item.length);
  const size_t total = before.back();
  std::vector<double> sample(std::min(total, most));
  for (size_t i = 0; i < sample.size(); ++i) {
    const size_t row = total <= most ? i : static_cast<size_t>(golden_step(i + 1) * real(total));
    const auto owner =
        static_cast<size_t>(std::upper_bound(before.begin(), before.end(), row) - before.begin()) -
        1;
    sample[i] = sequences[owner].values[row - before[owner]];
  }
  std::sort(sample.begin(), sample.end());
  return sample;
}

// A sequence is higher if its ranks among the rest are higher nearly all along
// its range. Otherwise it is wider or narrower if stretching the rest explains
// most of the difference.
Direction direction_of(const std::vector<double>& x, const std::vector<double>& rest) {
  arma::vec lead = arma::vec(mid_ranks(x, rest)) - arma::vec(mid_ranks(x, x));
  if (lead.is_zero()) lead = {mean(x) - mean(rest)};
  const double higher = square(size_of(arma::clamp(lead, 0, HUGE_VAL)) / size_of(lead));
  if (higher >= 0.85) return Direction::kHigher;
  if (higher <= 0.15) return Direction::kLower;
  const arma::vec own = centred_quantiles(x);
  const arma::vec usual = centred_quantiles(rest);
  const double widening = size_of(own) - size_of(usual);
  if (!(square(widening / size_of(own - usual)) >= 0.7)) return Direction::kOtherShape;
  return widening > 0 ? Direction::kWider : Direction::kNarrower;
}

std::vector<Sequence> all_but(const Sequences& data, const std::vector<size_t>& outliers) {
  std::vector<Sequence> rest;
  for (size_t j = 0; j < data.size(); ++j) {
    if (std::binary_search(outliers.begin(), outliers.end(), j)) continue;
    rest.push_back(data.items[j]);
  }
  return rest;
}

std::vector<Driver> find_drivers(const Sequences& data, const std::vector<size_t>& outliers,
                                 Context& context) {
  const size_t variables = data.variables;
  std::vector<Driver> drivers;
  for (const size_t j : outliers) {
    for (size_t v = 0; v < variables; ++v) drivers.push_back({j, v, 0, 0, Direction::kOtherShape});
  }
  context.for_each(variables, data.observations() > 2000, [&](size_t v, size_t /*worker*/) {
    add_drivers(data.variable(v), outliers, &drivers[v], variables, context);
  });
  const auto positive = [](const Driver& driver) { return driver.mmd2 > 1e-12 ? driver.mmd2 : 0; };
  for (Driver* own = drivers.data(); own < drivers.data() + drivers.size(); own += variables) {
    double total = 0;
    for (size_t v = 0; v < variables; ++v) total += positive(own[v]);
    for (size_t v = 0; v < variables; ++v)
      own[v].share = positive(own[v]) / std::max(total, 1e-300);
    std::stable_sort(own, own + variables,
                     [](const Driver& a, const Driver& b) { return a.mmd2 > b.mmd2; });
  }
  return drivers;
}

Sequences blurred_sequences(const std::vector<Features>& features, double bandwidth,
                            std::vector<double>& values) {
  const GaussianGrid grid(bandwidth);
  std::vector<double> levels(features.size() > 1000 ? 50 : 500);
  for (size_t i = 0; i < levels.size(); ++i) levels[i] = (real(i) + 0.5) / real(levels.size());
  values.clear();
  for (const Features& one : features) {
    const std::vector<double> quantiles = grid.quantiles(one, levels);
    values.insert(values.end(), quantiles.begin(), quantiles.end());
  }
  Sequences data;
  for (size_t j = 0; j < features.size(); ++j) {
    data.items.push_back({&values[j * levels.size()], levels.size(), values.size()});
  }
  return data;
}

}  // namespace outseq
