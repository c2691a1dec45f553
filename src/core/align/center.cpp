#include "center.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../problem.h"
#include "../simd/aligned.h"
#include "../simd/simd.h"
#include "../stats/order.h"
#include "middle.h"

namespace outseq {
namespace {

using simd::kTileWidth;

// From here on, selecting a median beats a sorting network.
constexpr size_t kLargestNetwork = 512;

class Subtraction {
 public:
  Subtraction(const Sequences& data, const Timeline& timeline, const std::vector<double>& levels,
              double* out)
      : data_(data),
        timeline_(timeline),
        levels_(levels),
        out_(out),
        kinds_(timeline.moments(), Moment::kIdle) {
    levels_.resize(data.size(), 0.0);
    leave_out_ = !levels.empty();
  }

  std::vector<Moment> by_network(Context& context) {
    constexpr size_t kTask = 512 * kTileWidth;
    const size_t rows = timeline_.moments();
    context.for_each((rows + kTask - 1) / kTask, true, [&](size_t task, size_t /*worker*/) {
      simd::AlignedDoubles tile(data_.size() * kTileWidth);
      const size_t end = std::min(rows, (task + 1) * kTask);
      for (size_t row = task * kTask; row < end; row += kTileWidth) {
        subtract_tile(row, std::min(kTileWidth, end - row), tile.data());
      }
    });
    return std::move(kinds_);
  }

  std::vector<Moment> by_selection(Context& context) {
    const size_t moments = timeline_.moments();
    std::vector<size_t> starts(moments + 1, 0);
    std::vector<size_t> present(moments, 0);
    visit(context, [&](size_t j, size_t i, size_t moment, double /*value*/) {
      ++starts[moment + 1];
      present[moment] += i == 0 || timeline_.moment(j, i - 1) != moment ? 1 : 0;
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<size_t> next = starts;
    std::vector<double> gathered(starts.back());
    std::vector<double> first(moments);
    visit(context, [&](size_t j, size_t /*i*/, size_t moment, double value) {
      if (next[moment] == starts[moment]) first[moment] = value;
      if (value != first[moment]) kinds_[moment] = Moment::kTelling;
      gathered[next[moment]++] = value - levels_[j];
    });
    std::vector<Middle> middles(moments);
    for (size_t moment = 0; moment < moments; ++moment) {
      if (present[moment] < 3) kinds_[moment] = Moment::kAlone;
      if (present[moment] == 0) continue;
      middles[moment] =
          select_middle(&gathered[starts[moment]], starts[moment + 1] - starts[moment]);
      if (moment % 4096 == 0) context.poll();
    }
    double* out = out_;
    for (size_t j = 0; j < data_.size(); ++j) {
      for (size_t i = 0; i < data_.items[j].length; ++i) {
        *out++ = less_middle(data_.items[j].values[i], j, middles[timeline_.moment(j, i)]);
      }
    }
    return std::move(kinds_);
  }

 private:
  double less_middle(double value, size_t j, const Middle& middle) const {
    return value - (leave_out_ ? middle.median_without(value - levels_[j]) : middle.median());
  }

  template <typename Action>
  void visit(Context& context, Action action) const {
    for (size_t j = 0; j < data_.size(); ++j) {
      const Sequence& item = data_.items[j];
      if (item.absent()) continue;
      for (size_t i = 0; i < item.length; ++i) action(j, i, timeline_.moment(j, i), item.values[i]);
      context.poll();
    }
  }

  void subtract_tile(size_t row, size_t width, double* tile) {
    const size_t count = data_.size();
    for (size_t j = 0; j < count; ++j) {
      const double* const values = data_.items[j].values + row;
      const double level = levels_[j];
      for (size_t i = 0; i < width; ++i) tile[j * kTileWidth + i] = values[i] - level;
    }
    simd::routines().sort_columns(tile, count);
    const double* const at = tile + count / 2 * kTileWidth;
    std::array<Middle, kTileWidth> middles;
    std::array<double, kTileWidth> medians;
    for (size_t i = 0; i < width; ++i) {
      middles[i] = {(at - kTileWidth)[i], at[i], at[kTileWidth + i], count % 2 == 1};
      medians[i] = middles[i].median();
      const auto differs = [&](const Sequence& item) {
        return item.values[row + i] != data_.items[0].values[row + i];
      };
      if (std::any_of(data_.items.begin() + 1, data_.items.end(), differs))
        kinds_[row + i] = Moment::kTelling;
    }
    for (size_t j = 0; j < count; ++j) {
      const double* const values = data_.items[j].values + row;
      double* const out = out_ + j * timeline_.moments() + row;
      const double level = levels_[j];
      for (size_t i = 0; i < width && leave_out_; ++i)
        out[i] = values[i] - middles[i].median_without(values[i] - level);
      for (size_t i = 0; i < width && !leave_out_; ++i) out[i] = values[i] - medians[i];
    }
  }

  const Sequences& data_;
  const Timeline& timeline_;
  std::vector<double> levels_;
  bool leave_out_ = false;
  double* out_;
  std::vector<Moment> kinds_;
};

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

std::vector<Moment> subtract_medians(const Sequences& data, const Timeline& timeline,
                                     const std::vector<double>& levels, double* out,
                                     Context& context) {
  Subtraction subtraction(data, timeline, levels, out);
  const bool tiled =
      timeline.regular() && data.size() >= 3 && data.size() <= kLargestNetwork && data.complete();
  return tiled ? subtraction.by_network(context) : subtraction.by_selection(context);
}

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
    const std::vector<Moment> own = subtract_medians(variable, timeline, {}, column, context);
    for (size_t moment = 0; moment < own.size(); ++moment) {
      kinds[moment] = std::min(kinds[moment], own[moment]);
    }
    if (variable.complete() && !simd::routines().all_finite(column, centered.rows)) {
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
