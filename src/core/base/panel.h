// The one form in which every method gets its data.
#ifndef OUTSEQ_CORE_BASE_PANEL_H
#define OUTSEQ_CORE_BASE_PANEL_H

#include <cstdint>
#include <memory>
#include <optional>

#include "timeline.h"

namespace outseq {

// A number for each reading of each sequence.
using PerReading = std::vector<std::vector<double>>;
// Some rows of each sequence.
using RowNumbers = std::vector<std::vector<size_t>>;

// The sequences of `data`, with these values in place of their own.
Sequences with_values(Sequences data, const PerReading& values);
// `values` is empty, or has a number for every row.
PerReading at_rows(const PerReading& values, const RowNumbers& rows);

// What kind of numbers a variable holds. A category has been coded as 0 and 1, or counted.
enum class Family : std::uint8_t { kContinuous, kRounded, kCount, kOrdered, kCategory };

// Keeps alive the copies that some Sequences point to.
class Copies {
 public:
  // The chosen rows, with their times. A role that the panel lacks stays empty.
  Sequences of(const Sequences& all, const RowNumbers& rows);
  const PerReading& keep(PerReading values);

 private:
  std::vector<std::shared_ptr<const PerReading>> kept_;
};

// One variable of a panel, without the rows that it lacks. A sequence may have none left.
struct Series {
  Sequences readings;
  Family family = Family::kContinuous;
  Sequences exposure;  // each role is empty, or has the rows of the readings
  Sequences covariates;
  Sequences blocks;
  std::shared_ptr<const Timeline> timeline;
  RowNumbers origin;  // the panel's row of each reading; empty if it has them all
  Copies copies;

  size_t origin_of(size_t sequence, size_t row) const {
    return origin.empty() ? row : origin[sequence][row];
  }
  // The first reading that stands in this row of the panel, or after it.
  size_t row_from(size_t sequence, size_t panel_row) const;

  // Leaves only these rows, with their roles.
  void keep(const RowNumbers& rows);
  // The readings alone, without their roles.
  Series subset(const RowNumbers& rows) const;
};

struct Panel {
  Sequences readings;
  bool has_gaps = false;              // some readings are NaN, each in its own variable
  std::vector<Family> families = {};  // of the variables; continuous if empty
  Sequences exposure = {};            // each role is empty, or has the rows of the readings
  std::vector<char> exposed = {};     // for each variable, whether the exposure applies to it
  Sequences covariates = {};          // a model matrix, whose first column is 1
  Sequences blocks = {};              // numbers from 1; readings compare only within a block
  std::shared_ptr<const Panel> past = nullptr;  // of the same sequences, each of which may be empty
  double period = 0;                            // of routines such as a day, in units of the times
  Copies copies = {};

  size_t size() const { return readings.size(); }
  std::vector<Series> variables() const;

  // The first `count` rows of each sequence.
  Panel head(size_t count) const;

  // Rows that have no order, put in one that depends on their values alone.
  Panel in_canonical_order() const;
};

}  // namespace outseq

#endif
