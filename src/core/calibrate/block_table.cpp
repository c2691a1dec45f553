#include "block_table.h"

#include <stdexcept>
#include <utility>

#include "../base/order.h"

namespace outseq {
namespace {

constexpr size_t kShortestBlock = 4;
constexpr size_t kMostPilotRows = 100000;
constexpr size_t kMostFeatures = 64;
constexpr double kMeanError = 1e-5;

// The columns of a Cholesky factor of the Gaussian kernel, each pivoting on the
// value that is worst served so far. Empty if they would be too many.
std::vector<std::vector<double>> cholesky_features(const std::vector<double>& x, double bandwidth) {
  std::vector<std::vector<double>> columns;
  std::vector<double> error(x.size(), 1.0);
  while (std::accumulate(error.begin(), error.end(), 0.0) > kMeanError * real(x.size())) {
    if (columns.size() == kMostFeatures) return {};
    const auto pivot =
        static_cast<size_t>(std::max_element(error.begin(), error.end()) - error.begin());
    std::vector<double> column = each(
        x, [&](double value) { return std::exp(-square((value - x[pivot]) / bandwidth) / 2); });
    for (const std::vector<double>& earlier : columns) {
      simd::routines().add_scaled(earlier.data(), -earlier[pivot], x.size(), column.data());
    }
    const double size = std::sqrt(error[pivot]);
    for (size_t i = 0; i < x.size(); ++i) error[i] -= square(column[i] /= size);
    columns.push_back(std::move(column));
  }
  return columns;
}

class BlockSums : public Sums {
 public:
  BlockSums(const BlockTable& table, size_t sequences) : table_(table) {
    Features zeros;
    zeros.values.resize(table.width());
    zeros.keys.resize(table.width() / simd::kBlock);
    std::iota(zeros.keys.begin(), zeros.keys.end(), 0);
    state_.features.assign(sequences, zeros);
    state_.length.zeros(sequences);
  }

  void append(const Sequences& more, Context& /*context*/) override {
    for (size_t j = 0; j < more.size(); ++j) {
      const Sequence& item = more.items[j];
      size_t left = table_.block() - static_cast<size_t>(state_.length[j]) % table_.block();
      for (size_t i = 0; i < item.length;) {
        const double* const rows = item.values + i;
        size_t count = std::min(left, item.length - i);
        // A block that wraps around its sequence is two runs of rows.
        while (rows[count - 1] != rows[0] + real(count - 1)) --count;
        table_.add(static_cast<size_t>(rows[0]), count, state_.features[j].values.data());
        i += count;
        left = count == left ? table_.block() : left - count;
      }
      state_.length[j] += real(item.length);
    }
  }

  void clear() override {
    state_.length.zeros();
    for (Features& features : state_.features)
      std::fill(features.values.begin(), features.values.end(), 0.0);
  }

  const Gram& gram(Context& context) override {
    gram_.set_features(state_.features, state_.length, context);
    return gram_;
  }

  void restore(SumsState state, const Sequences& /*seen*/) override { state_ = std::move(state); }

 private:
  const BlockTable& table_;
  Gram gram_;
};

}  // namespace

std::unique_ptr<BlockTable> BlockTable::make(const Pilot& pilot, const Kernel& kernel) {
  const size_t rows = pilot.data.observations();
  if (!kernel.has_features(pilot.data.variables) || pilot.block < kShortestBlock ||
      rows > kMostPilotRows) {
    return nullptr;
  }
  std::vector<double> values;
  for (const Sequences* data : {&pilot.data, &pilot.altered}) {
    for (const Sequence& item : data->items)
      values.insert(values.end(), item.values, item.values + item.length);
  }
  const std::vector<std::vector<double>> features = cholesky_features(values, kernel.bandwidth);
  if (features.empty()) return nullptr;

  auto table = std::make_unique<BlockTable>();
  const size_t width = table->width_ =
      (features.size() + simd::kBlock - 1) / simd::kBlock * simd::kBlock;
  table->totals_.resize((values.size() + 1) * width);
  for (size_t i = 0; i < values.size(); ++i) {
    double* const before = &table->totals_[i * width];
    for (size_t k = 0; k < features.size(); ++k) before[width + k] = before[k] + features[k][i];
  }
  table->numbers_.resize(2 * rows);
  std::iota(table->numbers_.begin(), table->numbers_.end(), 0.0);
  table->numbered_ = pilot;
  const double* first = table->numbers_.data();
  for (Sequences* data : {&table->numbered_.data, &table->numbered_.altered}) {
    for (Sequence& item : data->items) item.values = std::exchange(first, first + item.length);
  }
  return table;
}

void BlockTable::serve(std::uint64_t seed, size_t length, Experiment& experiment) {
  numbered_.seed = seed;
  draw_from_pilot(numbered_, length, experiment);
  experiment.own_sums = [this, sequences = experiment.sequences] {
    return std::make_unique<BlockSums>(*this, sequences);
  };
}

void BlockTable::add(size_t first, size_t count, double* sum) const {
  const double* const before = &totals_[first * width_];
  simd::routines().add_difference(before, before + count * width_, width_, sum);
}

}  // namespace outseq
