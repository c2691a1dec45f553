#include "center.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../base/order.h"
#include "../base/problem.h"
#include "../base/simd/simd.h"
#include "medians.h"

namespace outseq {
namespace {

std::vector<Moment> subtract_medians(const Sequences& data, const Timeline& timeline, double* out,
                                     Context& context) {
  const auto subtract = [&](size_t first, size_t count, const Middle* middles) {
    double* own = out;
    for (size_t j = 0; j < data.size(); own += data.items[j++].length) {
      const size_t end = timeline.row_from(j, first + count);
      for (size_t i = timeline.row_from(j, first); i < end; ++i) {
        own[i] = data.items[j].values[i] - middles[timeline.moment(j, i) - first].median();
      }
    }
  };
  return visit_middles(data, timeline, context, subtract);
}

// Each sequence's rows at the moments that `counts` accepts.
template <typename Counts>
std::vector<size_t> rows_left(const Sequences& data, const Timeline& timeline, Counts counts) {
  std::vector<size_t> left(data.size(), 0);
  for (size_t j = 0; j < data.size(); ++j) {
    for (size_t i = 0; i < data.items[j].length; ++i) {
      left[j] += counts(timeline.moment(j, i)) ? 1 : 0;
    }
  }
  return left;
}

void leave_out_moments(const Sequences& data, const Timeline& timeline, std::vector<Moment> kinds,
                       double* values, Centered& centered) {
  const auto too_few = [](size_t rows) { return rows < 2; };
  const std::vector<size_t> shared =
      rows_left(data, timeline, [&](size_t moment) { return kinds[moment] != Moment::kAlone; });
  const auto alone = std::find_if(shared.begin(), shared.end(), too_few);
  if (alone != shared.end()) {
    throw SequenceProblem(
        "`center = TRUE` needs times that at least 3 sequences share, and {} has fewer than 2 "
        "such times. Round the times to a common grid.",
        static_cast<size_t>(alone - shared.begin()));
  }
  const auto telling = [&](size_t moment) { return kinds[moment] == Moment::kTelling; };
  centered.lengths = rows_left(data, timeline, telling);
  // Constant data must still reach the test, which finds no outlier in it.
  if (std::any_of(centered.lengths.begin(), centered.lengths.end(), too_few)) {
    std::replace(kinds.begin(), kinds.end(), Moment::kIdle, Moment::kTelling);
    centered.lengths = shared;
  }
  centered.alone = static_cast<size_t>(std::count(kinds.begin(), kinds.end(), Moment::kAlone));
  centered.idle = static_cast<size_t>(std::count(kinds.begin(), kinds.end(), Moment::kIdle));
  centered.rows = std::accumulate(centered.lengths.begin(), centered.lengths.end(), size_t{0});
  const double* from = values;
  for (size_t v = 0; v < data.variables; ++v) {
    for (size_t j = 0; j < data.size(); ++j) {
      const Sequence& item = data.items[j];
      for (size_t i = 0; i < item.length; ++i, ++from) {
        if (!telling(timeline.moment(j, i))) continue;
        *values++ = *from;
        if (v == 0) centered.time.push_back(item.time_at(i));
      }
    }
  }
}

}  // namespace

Sequences Centered::sequences(Sequences original, const double* values) const {
  for (size_t j = 0, row = 0; j < original.size(); row += lengths[j++]) {
    Sequence& item = original.items[j];
    item = {values + row, lengths[j], rows, time.empty() ? item.time : &time[row]};
  }
  return original;
}

Centered center_sequences(const Sequences& data, const Timeline& timeline, double* out,
                          Context& context) {
  Centered centered;
  centered.rows = data.observations();
  for (const Sequence& item : data.items) centered.lengths.push_back(item.length);
  std::vector<Moment> kinds(timeline.moments(), Moment::kAlone);
  for (size_t v = 0; v < data.variables; ++v) {
    const Sequences variable = data.variable(v);
    double* const column = out + v * centered.rows;
    const std::vector<Moment> own = subtract_medians(variable, timeline, column, context);
    for (size_t moment = 0; moment < own.size(); ++moment) {
      kinds[moment] = std::min(kinds[moment], own[moment]);
    }
    if (!simd::routines().all_finite(column, centered.rows)) {
      throw std::domain_error("The values are too large to center. Change the units of the data.");
    }
  }
  const auto telling = [](Moment kind) { return kind == Moment::kTelling; };
  if (!std::all_of(kinds.begin(), kinds.end(), telling)) {
    leave_out_moments(data, timeline, std::move(kinds), out, centered);
  }
  return centered;
}

}  // namespace outseq
