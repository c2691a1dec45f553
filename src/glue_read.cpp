// The steps of reading that touch every row: numbering the ids, and putting the
// rows in order.
#include <cstring>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "convert.h"
#include "core/base/large_array.h"
#include "core/base/random.h"
#include "core/model/noise.h"
#include "core/model/rounding.h"

using std::size_t;

namespace {

template <typename Key>
Rcpp::List number_keys(const Key* keys, R_xlen_t n) {
  Rcpp::IntegerVector index(Rcpp::no_init(n));
  int* const out = index.begin();
  outseq::prefer_huge_pages(out, static_cast<size_t>(n) * sizeof(int));
  std::unordered_map<Key, int> numbers;
  std::vector<Key> distinct;
  std::vector<double> first;
  size_t latest = 0;
  for (R_xlen_t row = 0; row < n; ++row) {
    // Ids mostly come in runs or in cycles, which need no look-up.
    const size_t next = latest + 1 < distinct.size() ? latest + 1 : 0;
    if (row == 0 || distinct[latest] != keys[row]) {
      if (row > 0 && distinct[next] == keys[row]) {
        latest = next;
      } else {
        const auto [place, added] =
            numbers.try_emplace(keys[row], static_cast<int>(distinct.size()));
        latest = static_cast<size_t>(place->second);
        if (added) {
          distinct.push_back(keys[row]);
          first.push_back(static_cast<double>(row + 1));
        }
      }
    }
    out[row] = static_cast<int>(latest + 1);
  }
  return outseq::Record().add("index", index).add("first", first).list();
}

// A column of doubles or of integers.
class Column {
 public:
  explicit Column(SEXP x)
      : doubles_(TYPEOF(x) == REALSXP ? REAL_RO(x) : nullptr),
        integers_(TYPEOF(x) == INTSXP ? INTEGER_RO(x) : nullptr) {}

  bool exists() const { return doubles_ != nullptr || integers_ != nullptr; }

  double operator[](size_t row) const {
    if (doubles_ != nullptr) return doubles_[row];
    return integers_[row] == NA_INTEGER ? NA_REAL : integers_[row];
  }

 private:
  const double* doubles_;
  const int* integers_;
};

// What one pass over the rows learns of a sequence.
struct Tally {
  size_t length = 0;
  size_t untimed = 0;
  double latest = -HUGE_VAL;
  bool in_order = true;
  std::uint64_t fingerprint = 0;  // of its times
  // Where its next row goes.
  double* values = nullptr;
  double* time = nullptr;
  size_t stride = 0;
};

void sort_by_time(Tally& tally, size_t variables) {
  double* const time = tally.time - tally.length;
  const std::vector<size_t> order = outseq::increasing_order({time, tally.time});
  const auto reorder = [&](double* x) {
    const std::vector<double> sorted = outseq::each(order, [&](size_t row) { return x[row]; });
    std::copy(sorted.begin(), sorted.end(), x);
  };
  reorder(time);
  for (size_t v = 0; v < variables; ++v) reorder(tally.values - tally.length + v * tally.stride);
}

// Returns whether the rows are in their final order already.
bool tally_rows(const Rcpp::IntegerVector& index, const Column time, std::vector<Tally>& tallies) {
  bool arranged = true;
  int previous = 0;
  const int* const owner = index.begin();
  for (size_t row = 0, rows = static_cast<size_t>(index.size()); row < rows; ++row) {
    arranged &= owner[row] >= previous;
    if (owner[row] == NA_INTEGER) continue;
    previous = owner[row];
    Tally& tally = tallies.at(static_cast<size_t>(previous - 1));
    if (time.exists()) {
      const double now = time[row];
      if (!std::isfinite(now)) {
        ++tally.untimed;
        arranged = false;
        continue;
      }
      tally.in_order &= now >= tally.latest;
      arranged &= tally.in_order;
      tally.latest = now;
      std::uint64_t bits = 0;
      std::memcpy(&bits, &now, sizeof bits);
      tally.fingerprint = outseq::Random::mix(tally.fingerprint + bits + 1);
    }
    ++tally.length;
  }
  return arranged;
}

void deal_rows(const Rcpp::IntegerVector& index, const Column time,
               const std::vector<Column>& columns, std::vector<Tally>& tallies) {
  const int* const owner = index.begin();
  for (size_t row = 0, rows = static_cast<size_t>(index.size()); row < rows; ++row) {
    if (owner[row] == NA_INTEGER || (time.exists() && !std::isfinite(time[row]))) continue;
    Tally& tally = tallies[static_cast<size_t>(owner[row] - 1)];
    if (time.exists() && tally.time != nullptr) *tally.time++ = time[row];
    if (tally.values == nullptr) continue;
    for (size_t v = 0; v < columns.size(); ++v) tally.values[v * tally.stride] = columns[v][row];
    ++tally.values;
  }
}

}  // namespace

// The number of each row's id, by first appearance, and the first row of each.
// Equal texts in two encodings get two numbers.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_number_ids(SEXP id) {
  const R_xlen_t n = Rf_xlength(id);
  if (TYPEOF(id) == STRSXP) return number_keys(STRING_PTR_RO(id), n);
  if (TYPEOF(id) == INTSXP) return number_keys(INTEGER_RO(id), n);
  if (TYPEOF(id) == LGLSXP) return number_keys(LOGICAL_RO(id), n);
  outseq::require_valid(TYPEOF(id) == REALSXP, "id");
  std::vector<std::uint64_t> bits(static_cast<size_t>(n));
  if (n > 0) std::memcpy(bits.data(), REAL_RO(id), bits.size() * sizeof(double));
  return number_keys(bits.data(), n);
}

// Sorts the rows by sequence and time. Row i belongs to sequence index[i], and
// sequence j to the part part_of[j]; each part gets vectors of its own. Where
// its sequences have the same times, it may get them once.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_arrange(const Rcpp::IntegerVector& index, const Rcpp::IntegerVector& part_of,
                       int parts, SEXP times, const Rcpp::List& columns) {
  const Column time(times);
  std::vector<Column> read;
  for (SEXP one : columns) {
    read.emplace_back(one);
    outseq::require_valid(
        Rf_xlength(one) == index.size() && (index.size() == 0 || read.back().exists()), "values");
  }
  outseq::require_valid(!time.exists() || Rf_xlength(times) == index.size(), "time");
  std::vector<Tally> tallies(static_cast<size_t>(part_of.size()));
  const bool arranged = tally_rows(index, time, tallies) && parts == 1;
  const bool keeps_values = arranged && read.size() == 1 && TYPEOF(columns[0]) == REALSXP;
  const bool keeps_time = !time.exists() || (arranged && TYPEOF(times) == REALSXP);

  std::vector<std::vector<Tally*>> members(static_cast<size_t>(parts));
  for (size_t j = 0; j < tallies.size(); ++j) {
    members.at(static_cast<size_t>(part_of[static_cast<R_xlen_t>(j)] - 1)).push_back(&tallies[j]);
  }
  Rcpp::List values(parts);
  Rcpp::List ordered_times(parts);
  for (int part = 0; part < parts; ++part) {
    const std::vector<Tally*>& own = members[static_cast<size_t>(part)];
    size_t rows = 0;
    for (const Tally* tally : own) rows += tally->length;
    if (keeps_values) values[part] = columns[0];
    if (!keeps_values) values[part] = outseq::large_vector(rows * read.size());
    const bool one_clock =
        !own.empty() && std::all_of(own.begin(), own.end(), [&](const Tally* tally) {
          return tally->in_order && tally->length == own[0]->length &&
                 tally->fingerprint == own[0]->fingerprint;
        });
    if (!keeps_time) ordered_times[part] = outseq::large_vector(one_clock ? own[0]->length : rows);
    if (keeps_time && time.exists()) ordered_times[part] = times;
    size_t first = 0;
    for (Tally* tally : own) {
      if (!keeps_values) tally->values = REAL(values[part]) + first;
      if (!keeps_time && (!one_clock || tally == own[0]))
        tally->time = REAL(ordered_times[part]) + first;
      tally->stride = rows;
      first += tally->length;
    }
  }
  if (!keeps_values || !keeps_time) deal_rows(index, time, read, tallies);
  for (Tally& tally : tallies) {
    if (!tally.in_order) sort_by_time(tally, read.size());
  }
  const auto counted = [&](size_t Tally::*member) {
    return outseq::each(tallies,
                        [member](const Tally& tally) { return outseq::real(tally.*member); });
  };
  return outseq::Record()
      .add("values", values)
      .add("time", ordered_times)
      .add("lengths", counted(&Tally::length))
      .add("untimed", counted(&Tally::untimed))
      .list();
}

// Whether some column of a matrix begins as an index or an empty column would:
// in order, with few whole numbers, or with no value.
// [[Rcpp::export(rng = false)]]
bool cpp_has_doubtful_column(SEXP x, int rows, int columns, bool named) {
  const Column values(x);
  outseq::require_valid(Rf_xlength(x) == R_xlen_t{rows} * columns, "x");
  const size_t top = std::min<size_t>(static_cast<size_t>(rows), 32);
  for (size_t j = 0; j < static_cast<size_t>(columns) && top > 0; ++j) {
    const size_t first = j * static_cast<size_t>(rows);
    bool rises = false;
    bool falls = false;
    bool whole = true;
    bool empty = true;
    for (size_t i = 0; i < top; ++i) {
      const double value = values[first + i];
      empty &= std::isnan(value);
      whole &= value == std::floor(value);
      rises |= i > 0 && value > values[first + i - 1];
      falls |= i > 0 && value < values[first + i - 1];
    }
    if (empty || (named && rows >= 5 && (!rises || !falls || (whole && columns <= 6)))) return true;
  }
  return false;
}

// The least and the largest value of each sequence, in a column each.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_ranges(const Rcpp::NumericVector& x, const Rcpp::NumericVector& lengths) {
  Rcpp::NumericMatrix ranges(2, static_cast<int>(lengths.size()));
  const double* first = x.begin();
  for (int j = 0; j < ranges.ncol(); ++j) {
    outseq::require_valid(lengths[j] >= 0 && lengths[j] <= static_cast<double>(x.end() - first),
                          "lengths");
    const auto length = static_cast<size_t>(lengths[j]);
    const auto own = length > 0 ? outseq::simd::routines().extremes(first, length)
                                : outseq::simd::Extremes{HUGE_VAL, -HUGE_VAL};
    ranges(0, j) = own.low;
    ranges(1, j) = own.high;
    first += length;
  }
  return ranges;
}

// Whether some sequence has two readings at one time.
// [[Rcpp::export(rng = false)]]
bool cpp_repeats_a_time(SEXP panel) {
  const double* checked = nullptr;
  for (const outseq::Sequence& item : outseq::read_sequences(panel).items) {
    if (item.time == nullptr || std::exchange(checked, item.time) == item.time) continue;
    if (std::adjacent_find(item.time, item.time + item.length) != item.time + item.length)
      return true;
  }
  return false;
}

// For each variable, whether most sequences rise often and hardly ever fall.
// [[Rcpp::export(rng = false)]]
std::vector<bool> cpp_counts_up(SEXP panel) {
  const auto counts_up = [](const outseq::Sequence& item) {
    double rises = 0;
    double falls = 0;
    const double most = outseq::kMostResetShare * outseq::real(item.length);
    for (size_t i = 1; i < item.length && falls <= std::min(most, 10 + rises / 10); ++i) {
      rises += item.values[i] > item.values[i - 1] ? 1 : 0;
      falls += item.values[i] < item.values[i - 1] ? 1 : 0;
    }
    return outseq::is_counter(rises, falls) && !(item.values[0] < 0);
  };
  const outseq::Sequences data = outseq::read_sequences(panel);
  std::vector<bool> found;
  for (size_t v = 0; v < data.variables; ++v) {
    const std::vector<outseq::Sequence> items = data.variable(v).items;
    found.push_back(2 * static_cast<size_t>(std::count_if(items.begin(), items.end(), counts_up)) >
                    items.size());
  }
  return found;
}

// [[Rcpp::export(rng = false)]]
double cpp_grid_step(const Rcpp::NumericVector& values) {
  return outseq::grid_step({values.begin(), static_cast<size_t>(values.size())});
}
