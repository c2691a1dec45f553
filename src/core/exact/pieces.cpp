#include "pieces.h"

#include "../base/order.h"
#include "../base/timeline.h"

namespace outseq {
namespace {

double median_length(const Sequences& data) {
  return median(each(data.items, [](const Sequence& item) { return real(item.length); }));
}

class Cutter {
 public:
  explicit Cutter(const Sequences& data) : data_(data) {
    pieces_.data.variables = data.variables;
    pieces_.starts = {0};
  }

  // Pieces trade places with others of their size, so each sequence keeps its
  // length. `in_step` ones also keep their place in time, so a shared load is no
  // noise. `halving` cuts remainders into powers of two, to give them partners.
  Pieces by_size(size_t block, bool in_step, bool halving) {
    for (const Sequence& item : data_.items) {
      size_t row = 0;
      for (; row + block <= item.length; row += block) {
        add(item, row, block, in_step ? block + 1 + row / block : block);
      }
      while (row < item.length) {
        size_t size = item.length - row;
        while (halving && (size & (size - 1)) != 0) size &= size - 1;
        add(item, row, size, size);
        row += size;
      }
      pieces_.starts.push_back(pieces_.data.size());
    }
    return std::move(pieces_);
  }

  // Pieces trade places within a stretch of time. Single observations trade
  // among themselves: no sequence is then left with fewer than two.
  Pieces by_time(size_t block, const Timeline& timeline) {
    for (size_t j = 0; j < data_.size(); ++j) {
      for (size_t row = 0; row < data_.items[j].length;) {
        const size_t stretch = timeline.moment(j, row) / block;
        const size_t size = timeline.row_from(j, (stretch + 1) * block) - row;
        add(data_.items[j], row, size, 2 * stretch + (size > 1 ? 1 : 0));
        row += size;
      }
      pieces_.starts.push_back(pieces_.data.size());
    }
    return std::move(pieces_);
  }

 private:
  void add(const Sequence& item, size_t row, size_t size, size_t stratum) {
    pieces_.data.items.push_back({item.values + row, size, item.stride});
    pieces_.stratum.push_back(static_cast<std::uint32_t>(stratum));
  }

  const Sequences& data_;
  Pieces pieces_;
};

// NaN for constant data.
double rank_autocorrelation(const Sequences& data) {
  const size_t picked = std::min<size_t>(data.size(), 50);
  std::vector<double> values;
  std::vector<size_t> starts = {0};
  for (size_t i = 0; i < picked; ++i) {
    const Sequence& item = data.items[sampled_row(i, picked, data.size())];
    values.insert(values.end(), item.values, item.values + std::min<size_t>(item.length, 2000));
    starts.push_back(values.size());
  }
  const std::vector<size_t> order = increasing_order(values);
  std::vector<double> ranks(values.size());
  for (size_t first = 0, last = 1; first < order.size(); first = last++) {
    while (last < order.size() && values[order[last]] == values[order[first]]) ++last;
    for (size_t i = first; i < last; ++i) ranks[order[i]] = real(first + last);
  }
  double products = 0;
  double squares = 0;
  for (size_t i = 0; i < picked; ++i) {
    const double* const x = &ranks[starts[i]];
    const size_t n = starts[i + 1] - starts[i];
    const double mean = std::accumulate(x, x + n, 0.0) / real(n);
    for (size_t row = 0; row < n; ++row) {
      squares += square(x[row] - mean);
      if (row > 0) products += (x[row] - mean) * (x[row - 1] - mean);
    }
  }
  return products / squares;
}

}  // namespace

double rank_inflation(const Sequences& data) {
  double sum = 0;
  double count = 0;
  for (size_t v = 0; v < data.variables; ++v) {
    const double phi = rank_autocorrelation(data.variable(v));
    if (!std::isfinite(phi)) continue;
    sum += phi;
    ++count;
  }
  const double phi = std::clamp(sum / std::max(count, 1.0), 0.0, 0.999);
  return (1 + phi) / (1 - phi);
}

size_t dependent_block(const Sequences& data) {
  return static_cast<size_t>(
      std::max(1.0, std::min(6 * rank_inflation(data), median_length(data) / 10)));
}

// Under independence, dealing blocks of equal size is as exact as dealing single
// observations. So long data is dealt in blocks, which bounds time and memory.
Pieces cut_pieces(const Sequences& data, const Cutting& cutting) {
  const size_t count = data.size();
  const size_t most = cutting.has_features
                          ? std::max(8 * count, std::min<size_t>(256 * count, 32768))
                          : std::max<size_t>(4 * count, 1024);
  size_t block = std::max(cutting.dependent ? dependent_block(data) : 1,
                          (data.observations() + most - 1) / most);
  const auto affordable = [&](const Pieces& pieces) { return pieces.data.size() <= most + count; };
  if (cutting.centered) {
    const Timeline timeline(data);
    for (;; block += (block + 1) / 2) {
      Pieces pieces = Cutter(data).by_time(block, timeline);
      if (affordable(pieces)) return pieces;
    }
  }
  const size_t longest = data.longest();
  const bool in_step = cutting.dependent && real(longest) <= 1.25 * median_length(data);
  Pieces pieces = Cutter(data).by_size(block, in_step, longest != data.shortest());
  if (cutting.has_features || pieces.data.size() <= std::max<size_t>(most + count, 1536))
    return pieces;
  return Cutter(data).by_size(block, in_step, false);
}

}  // namespace outseq
