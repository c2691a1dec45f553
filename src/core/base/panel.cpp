#include "panel.h"

#include <cstring>

#include "order.h"
#include "random.h"

namespace outseq {
namespace {

// Empty if none is missing.
RowNumbers rows_present(const Sequences& variable) {
  RowNumbers rows(variable.size());
  size_t count = 0;
  for (size_t j = 0; j < rows.size(); ++j) {
    for (size_t i = 0; i < variable.items[j].length; ++i) {
      if (!std::isnan(variable.items[j].values[i])) rows[j].push_back(i);
    }
    count += rows[j].size();
  }
  return count < variable.observations() ? rows : RowNumbers{};
}

std::vector<size_t> rows_by_value_alone(const Panel& panel, size_t j) {
  std::vector<std::pair<std::uint64_t, size_t>> hashes(panel.readings.items[j].length);
  for (const Sequences* table :
       {&panel.readings, &panel.exposure, &panel.covariates, &panel.blocks}) {
    for (size_t v = 0; v < table->variables && table->size() > 0; ++v) {
      const double* const column = table->items[j].values + v * table->items[j].stride;
      for (size_t i = 0; i < hashes.size(); ++i) {
        std::uint64_t bits = 0;
        if (!std::isnan(column[i])) std::memcpy(&bits, column + i, sizeof bits);
        hashes[i] = {Random::mix(hashes[i].first + bits), i};
      }
    }
  }
  std::sort(hashes.begin(), hashes.end());
  std::uint64_t seed = 0;
  std::vector<size_t> rows;
  for (const auto& [hash, row] : hashes) {
    seed += hash;
    rows.push_back(row);
  }
  // Equal readings are now side by side, which would look like a run.
  Random(seed, 0).shuffle(rows.data(), rows.size());
  return rows;
}

}  // namespace

Sequences with_values(Sequences data, const PerReading& values) {
  for (size_t j = 0; j < data.size(); ++j) data.items[j].values = values[j].data();
  data.variables = 1;
  return data;
}

PerReading at_rows(const PerReading& values, const RowNumbers& rows) {
  PerReading part(values.size());
  for (size_t j = 0; j < part.size(); ++j)
    part[j] = each(rows[j], [&](size_t row) { return values[j][row]; });
  return part;
}

const PerReading& Copies::keep(PerReading values) {
  return *kept_.emplace_back(std::make_shared<const PerReading>(std::move(values)));
}

Sequences Copies::of(const Sequences& all, const RowNumbers& rows) {
  if (all.size() == 0) return all;
  PerReading tables(all.size());  // the times, and then each variable
  for (size_t j = 0; j < all.size(); ++j) {
    const Sequence& item = all.items[j];
    // An empty sequence too must show that it has times.
    tables[j].reserve(1 + rows[j].size() * (1 + all.variables));
    for (const size_t row : rows[j])
      tables[j].push_back(all.ordered ? item.time_at(row) : real(tables[j].size() + 1));
    for (size_t v = 0; v < all.variables; ++v) {
      for (const size_t row : rows[j]) tables[j].push_back(item.values[row + v * item.stride]);
    }
  }
  const PerReading& kept = keep(std::move(tables));
  Sequences part = all;
  for (size_t j = 0; j < all.size(); ++j) {
    const size_t length = rows[j].size();
    part.items[j] = {kept[j].data() + length, length, length, kept[j].data()};
  }
  return part;
}

size_t Series::row_from(size_t sequence, size_t panel_row) const {
  if (origin.empty()) return std::min(panel_row, readings.items[sequence].length);
  const std::vector<size_t>& own = origin[sequence];
  return static_cast<size_t>(std::lower_bound(own.begin(), own.end(), panel_row) - own.begin());
}

void Series::keep(const RowNumbers& rows) {
  for (Sequences* table : {&readings, &exposure, &covariates, &blocks})
    *table = copies.of(*table, rows);
  timeline = std::make_shared<const Timeline>(readings);
  RowNumbers in_panel = rows;
  for (size_t j = 0; j < rows.size(); ++j) {
    for (size_t& row : in_panel[j]) row = origin_of(j, row);
  }
  origin = std::move(in_panel);
}

Series Series::subset(const RowNumbers& rows) const {
  Series part = *this;
  part.exposure = part.covariates = part.blocks = {};
  part.keep(rows);
  return part;
}

std::vector<Series> Panel::variables() const {
  std::vector<Series> all(readings.variables);
  std::shared_ptr<const Timeline> of_all_rows;
  for (size_t v = 0; v < all.size(); ++v) {
    Series& one = all[v];
    one.readings = readings.variable(v);
    if (v < families.size()) one.family = families[v];
    if (v < exposed.size() && exposed[v] != 0) one.exposure = exposure;
    one.covariates = covariates;
    one.blocks = blocks;
    one.copies = copies;
    if (const RowNumbers rows = has_gaps ? rows_present(one.readings) : RowNumbers{};
        !rows.empty()) {
      one.keep(rows);
      continue;
    }
    if (!of_all_rows) of_all_rows = std::make_shared<const Timeline>(readings);
    one.timeline = of_all_rows;
  }
  return all;
}

Panel Panel::head(size_t count) const {
  Panel part = *this;
  for (Sequences* table : {&part.readings, &part.exposure, &part.covariates, &part.blocks}) {
    for (Sequence& item : table->items) item.length = std::min(item.length, count);
  }
  return part;
}

Panel Panel::in_canonical_order() const {
  Panel sorted = *this;
  if (readings.ordered) return sorted;
  RowNumbers rows(size());
  for (size_t j = 0; j < size(); ++j) rows[j] = rows_by_value_alone(*this, j);
  for (Sequences* table : {&sorted.readings, &sorted.exposure, &sorted.covariates, &sorted.blocks})
    *table = sorted.copies.of(*table, rows);
  if (past) sorted.past = std::make_shared<const Panel>(past->in_canonical_order());
  return sorted;
}

}  // namespace outseq
