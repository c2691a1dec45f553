#include "unit_figures.h"

#include "../base/order.h"
#include "../base/timeline.h"

namespace outseq {
namespace {

constexpr int kBackfittingRounds = 3;

double median_of_known(std::vector<double> values) {
  values.erase(std::remove_if(values.begin(), values.end(), [](double x) { return std::isnan(x); }),
               values.end());
  return values.empty() ? std::nan("") : median(std::move(values));
}

}  // namespace

std::vector<UnitFigures> unit_figures(const Sequences& data, size_t variable,
                                      const double* exposure) {
  const size_t count = data.size();
  std::vector<size_t> first(count + 1, 0);
  for (size_t j = 0; j < count; ++j) first[j + 1] = first[j] + data.items[j].length;
  // Calls visit(row, value, weight) for the readings of sequence j.
  const auto for_readings = [&](size_t j, auto visit) {
    const Sequence& item = data.items[j];
    for (size_t i = 0; i < item.length; ++i) {
      const double value = item.values[i + variable * item.stride];
      if (!std::isnan(value)) visit(i, value, exposure != nullptr ? exposure[first[j] + i] : 1.0);
    }
  };
  std::vector<double> totals(count, 0);
  std::vector<double> means(count, 0);
  std::vector<double> sds(count, 0);
  for (size_t j = 0; j < count; ++j) {
    double total = 0;
    double sum = 0;
    double squares = 0;
    for_readings(j, [&](size_t, double value, double weight) {
      total += weight;
      sum += value;
    });
    const double own = sum / total;
    for_readings(j, [&](size_t, double value, double weight) {
      squares += square(value - weight * own) / weight;
    });
    totals[j] = total;
    means[j] = own;
    sds[j] = std::sqrt(squares / total);
  }
  // Backfitting of value = moment + sequence. Where all have every moment, the means are its
  // answer.
  const Timeline timeline(data);
  const bool balanced = timeline.regular() && exposure == nullptr;
  std::vector<double> gaps = balanced ? means : std::vector<double>(count, 0);
  for (int round = 0; !balanced && round < kBackfittingRounds; ++round) {
    std::vector<double> sums(timeline.moments(), 0);
    std::vector<double> weights(timeline.moments(), 0);
    for (size_t j = 0; j < count; ++j) {
      for_readings(j, [&](size_t row, double value, double weight) {
        sums[timeline.moment(j, row)] += value - weight * gaps[j];
        weights[timeline.moment(j, row)] += weight;
      });
    }
    for (size_t j = 0; j < count; ++j) {
      double shared = 0;
      for_readings(j, [&](size_t row, double, double weight) {
        shared += weight * sums[timeline.moment(j, row)] / weights[timeline.moment(j, row)];
      });
      gaps[j] = means[j] - shared / totals[j];
    }
  }
  const double typical_gap = median_of_known(gaps);
  const double typical_sd = median_of_known(sds);
  std::vector<UnitFigures> figures(count);
  for (size_t j = 0; j < count; ++j)
    figures[j] = {means[j], means[j] - gaps[j] + typical_gap, sds[j], typical_sd};
  return figures;
}

}  // namespace outseq
