#include "convert.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>
#include <utility>

#include "core/base/large_array.h"

namespace outseq {
namespace {

constexpr double kLargestCount = sizeof(size_t) > 4 ? 0x1p53 : 0x1p31;
// A key has more digits than a double, so it is saved as two of them.
constexpr std::int64_t kKeyBase = std::int64_t{1} << 32U;

bool is_count(double x) { return x >= 0 && x <= kLargestCount && x == std::floor(x); }

bool all_finite(const std::vector<double>& x) {
  return simd::routines().all_finite(x.data(), x.size());
}

Rcpp::NumericMatrix to_r_matrix(const simd::Points& points) {
  Rcpp::NumericMatrix matrix(static_cast<int>(points.count), static_cast<int>(points.variables));
  for (size_t v = 0; v < points.variables; ++v) {
    std::copy_n(points.values + points.first + v * points.stride, points.count,
                matrix.begin() + v * points.count);
  }
  return matrix;
}

// One variable, with each sequence in a vector of its own.
Sequences read_vectors(SEXP vectors) {
  Sequences sequences;
  sequences.variables = 1;
  for (R_xlen_t j = 0; j < Rf_xlength(vectors); ++j) {
    SEXP values = VECTOR_ELT(vectors, j);
    require_valid(TYPEOF(values) == REALSXP, "values");
    const auto length = static_cast<size_t>(Rf_xlength(values));
    sequences.items.push_back({REAL_RO(values), length, length});
  }
  return sequences;
}

Schedule read_schedule(SEXP schedule) {
  const auto rule = Rcpp::as<std::string>(field(schedule, "rule"));
  Schedule result = {count(schedule, "first"),   count(schedule, "step"),
                     number(schedule, "looks"),  numbers(schedule, "upper"),
                     numbers(schedule, "lower"), rule == "final" ? Rule::kFinal : Rule::kInterim};
  if (rule == "baseline") result.last_rule = Rule::kBaseline;
  require_valid((result.first >= 2 || (result.first == 0 && result.looks == 1)) &&
                    (result.step > 0 || result.looks <= 2) &&
                    result.upper.empty() == result.lower.empty(),
                "design");
  return result;
}

}  // namespace

void refuse_damaged(const char* what) {
  throw std::invalid_argument(std::string("This object is damaged: its `") + what +
                              "` is not valid. Create it again.");
}

SEXP field(SEXP list, const char* name) {
  require_valid(TYPEOF(list) == VECSXP, name);
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

std::vector<double> numbers_with_gaps(SEXP list, const char* name) {
  SEXP value = field(list, name);
  if (Rf_isNull(value) != 0) return {};
  require_valid(Rf_isNumeric(value) != 0, name);
  return Rcpp::as<std::vector<double>>(value);
}

std::vector<double> numbers(SEXP list, const char* name) {
  std::vector<double> result = numbers_with_gaps(list, name);
  require_valid(std::none_of(result.begin(), result.end(), [](double x) { return std::isnan(x); }),
                name);
  return result;
}

double number(SEXP list, const char* name) {
  const std::vector<double> values = numbers(list, name);
  require_valid(values.size() == 1, name);
  return values.front();
}

std::vector<size_t> counts(SEXP list, const char* name) {
  std::vector<size_t> result;
  for (const double value : numbers(list, name)) {
    require_valid(is_count(value), name);
    result.push_back(static_cast<size_t>(value));
  }
  return result;
}

size_t count(SEXP list, const char* name) {
  const double value = number(list, name);
  require_valid(is_count(value), name);
  return static_cast<size_t>(value);
}

Rcpp::NumericVector to_r(const arma::vec& values) { return {values.begin(), values.end()}; }

Rcpp::IntegerVector to_r_indices(const std::vector<size_t>& indices) {
  return column<Rcpp::IntegerVector>(indices, to_r_index);
}

bool flag(SEXP list, const char* name) { return Rf_asLogical(field(list, name)) == TRUE; }

Rcpp::List Record::list() const {
  Rcpp::List result(fields_.size());
  Rcpp::CharacterVector names(fields_.size());
  for (R_xlen_t i = 0; i < result.size(); ++i) {
    names[i] = fields_[static_cast<size_t>(i)].first;
    result[i] = fields_[static_cast<size_t>(i)].second;
  }
  result.names() = names;
  return result;
}

Rcpp::NumericVector large_vector(size_t length) {
  // R's error for want of memory must unwind the C++ frames too.
  Rcpp::NumericVector result(Rcpp::unwindProtect(
      [length] { return Rf_allocVector(REALSXP, static_cast<R_xlen_t>(length)); }));
  prefer_huge_pages(result.begin(), length * sizeof(double));
  return result;
}

Context read_context(SEXP work) {
  simd::choose_routines(count(work, "vector_bits"));
  const Rcpp::Function heartbeat(field(work, "heartbeat"));
  const auto threads = static_cast<int>(std::min<size_t>(count(work, "threads"), 4096));
  return {threads, [heartbeat](double share) {
            // Unwinding this way lets R's own handlers see the interrupt.
            Rcpp::unwindProtect([] {
              R_CheckUserInterrupt();
              return R_NilValue;
            });
            heartbeat(share);
          }};
}

Sequences read_sequences(SEXP data) {
  SEXP values = field(data, "values");
  if (TYPEOF(values) == VECSXP) return read_vectors(values);
  require_valid(TYPEOF(values) == REALSXP, "values");
  Sequences sequences;
  sequences.variables = count(data, "n_variables");
  const auto cells = static_cast<size_t>(Rf_xlength(values));
  require_valid(sequences.variables > 0 && cells % sequences.variables == 0, "values");
  const size_t rows = cells / sequences.variables;
  // Read-only access: asking to write could make R copy the data.
  const double* const first = REAL_RO(values);
  SEXP time = field(data, "time");
  require_valid(Rf_isNull(time) != 0 || TYPEOF(time) == REALSXP, "time");
  const double* const times = Rf_isNull(time) != 0 ? nullptr : REAL_RO(time);
  const auto timed_rows = static_cast<size_t>(Rf_xlength(time));
  sequences.timed = flag(data, "timed");
  sequences.ordered = !flag(data, "unordered");
  size_t row = 0;
  for (const size_t length : counts(data, "lengths")) {
    require_valid(length <= rows - row, "lengths");
    const bool own_times = times != nullptr && timed_rows == rows;
    require_valid(times == nullptr || own_times || timed_rows == length, "time");
    sequences.items.push_back({first + row, length, rows, own_times ? times + row : times});
    row += length;
  }
  require_valid(row == rows, "lengths");
  return sequences;
}

Kernel read_kernel(SEXP kernel, size_t variables) {
  Kernel result;
  const auto name = Rcpp::as<std::string>(field(kernel, "name"));
  result.bound = number(kernel, "bound");
  if (name == "custom") {
    result.kind = KernelKind::kCustom;
    const Rcpp::Function block(field(kernel, "block"));
    result.custom = [block](const simd::Points& rows, const simd::Points& columns, double* values) {
      const Rcpp::NumericVector answer = block(to_r_matrix(rows), to_r_matrix(columns));
      require_valid(static_cast<size_t>(answer.size()) == rows.count * columns.count, "kernel");
      std::copy(answer.begin(), answer.end(), values);
    };
    return result;
  }
  require_valid(name == "gaussian" || name == "laplace", "kernel");
  result.kind = name == "gaussian" ? KernelKind::kGaussian : KernelKind::kLaplace;
  if (Rf_isNull(field(kernel, "bandwidth")) == 0) {
    result.bandwidth = number(kernel, "bandwidth");
    require_valid(result.bandwidth >= 1e-150 && result.bandwidth <= 1e150, "bandwidth");
  }
  result.scale = numbers(kernel, "scale");
  require_valid(result.scale.empty() || result.scale.size() == variables, "scale");
  for (const double scale : result.scale) require_valid(scale > 0, "scale");
  return result;
}

Kernel read_resolved_kernel(SEXP kernel, size_t variables) {
  Kernel result = read_kernel(kernel, variables);
  require_valid(result.resolved(), "bandwidth");
  return result;
}

Design read_design(SEXP design, size_t sequences, size_t variables) {
  Design result;
  result.kernel = read_kernel(field(design, "kernel"), variables);
  result.schedule = read_schedule(field(design, "schedule"));
  result.fewest_outliers = count(design, "fewest");
  result.most_outliers = count(design, "most");
  result.budget = number(design, "budget");
  result.list_up_to = number(design, "list_up_to");
  const std::vector<double> allowance = numbers(design, "allowance");
  require_valid(allowance.empty() || (allowance.size() == 2 && all_finite(allowance)),
                "length_allowance");
  if (!allowance.empty()) result.allowance = {allowance[0], allowance[1]};
  const SearchSettings sizes = result.settings(sequences);
  require_valid(
      sizes.smallest >= 1 && sizes.smallest <= sizes.largest && 2 * sizes.largest < sequences,
      "number of outliers");
  return result;
}

Negligible read_negligible(SEXP list) {
  if (Rf_isNull(field(list, "min_difference")) != 0) return {};
  Negligible negligible = {numbers(list, "min_difference"), numbers(list, "min_ratio")};
  require_valid(negligible.differences.size() == negligible.ratios.size(), "min_ratio");
  return negligible;
}

std::vector<Direction> read_alternative(SEXP list) {
  SEXP given = field(list, "alternative");
  require_valid(TYPEOF(given) == STRSXP && Rf_xlength(given) > 0, "alternative");
  std::vector<Direction> wanted;
  for (const std::string& one : Rcpp::as<std::vector<std::string>>(given)) {
    wanted.push_back(one == "two.sided" ? Direction::kNone
                     : one == "greater" ? Direction::kHigher
                                        : Direction::kLower);
  }
  return wanted;
}

std::vector<Features> read_features(SEXP features, size_t sequences) {
  const std::vector<size_t> blocks = counts(features, "blocks");
  const std::vector<double> high = numbers(features, "key_high");
  const std::vector<double> low = numbers(features, "key_low");
  const std::vector<double> values = numbers(features, "values");
  require_valid(blocks.size() == sequences && high.size() == low.size() &&
                    values.size() == simd::kBlock * high.size() && all_finite(values),
                "features");
  std::vector<Features> result(sequences);
  size_t at = 0;
  for (size_t j = 0; j < sequences; ++j) {
    require_valid(blocks[j] <= high.size() - at, "features");
    const double* const first = values.data() + simd::kBlock * at;
    result[j].values.assign(first, first + simd::kBlock * blocks[j]);
    std::vector<std::int64_t>& keys = result[j].keys;
    for (; keys.size() < blocks[j]; ++at) {
      require_valid(std::abs(high[at]) < 0x1p31 && low[at] >= 0 && low[at] < 0x1p32, "features");
      const std::int64_t key =
          static_cast<std::int64_t>(high[at]) * kKeyBase + static_cast<std::int64_t>(low[at]);
      require_valid(keys.empty() || keys.back() < key, "features");
      keys.push_back(key);
    }
  }
  require_valid(at == high.size(), "features");
  return result;
}

Rcpp::List write_features(const std::vector<Features>& features) {
  std::vector<double> blocks;
  std::vector<double> high;
  std::vector<double> low;
  std::vector<double> values;
  for (const Features& one : features) {
    blocks.push_back(static_cast<double>(one.keys.size()));
    values.insert(values.end(), one.values.begin(), one.values.end());
    for (const std::int64_t key : one.keys) {
      const std::int64_t rest = (key % kKeyBase + kKeyBase) % kKeyBase;
      const std::int64_t quotient = (key - rest) / kKeyBase;
      high.push_back(static_cast<double>(quotient));
      low.push_back(static_cast<double>(rest));
    }
  }
  return Rcpp::List::create(Rcpp::Named("blocks") = blocks, Rcpp::Named("key_high") = high,
                            Rcpp::Named("key_low") = low, Rcpp::Named("values") = values);
}

std::unique_ptr<Sums> read_sums(SEXP sums, const Kernel& kernel, size_t variables, SEXP seen) {
  SumsState state;
  state.length = arma::conv_to<arma::vec>::from(counts(sums, "lengths"));
  const size_t sequences = state.length.n_elem;
  require_valid(sequences > 0, "lengths");
  Sequences points;
  if (kernel.has_features(variables)) {
    state.features = read_features(field(sums, "features"), sequences);
  } else {
    const std::vector<double> table = numbers(sums, "table");
    state.diagonal = arma::vec(numbers(sums, "diagonal"));
    require_valid(table.size() == sequences * sequences && all_finite(table) &&
                      state.diagonal.n_elem == sequences && state.diagonal.is_finite(),
                  "table");
    state.table = arma::mat(table.data(), sequences, sequences);
    if (Rf_isNull(seen) == 0) {
      points = read_sequences(seen);
      require_valid(points.size() == sequences && points.variables == variables &&
                        static_cast<double>(points.observations()) == arma::sum(state.length),
                    "data");
    }
  }
  std::unique_ptr<Sums> result = make_sums(kernel, sequences, variables);
  result->restore(std::move(state), points);
  return result;
}

Rcpp::List write_sums(const Sums& sums) {
  const SumsState& state = sums.state();
  if (!state.features.empty()) {
    return Rcpp::List::create(Rcpp::Named("lengths") = to_r(state.length),
                              Rcpp::Named("features") = write_features(state.features));
  }
  return Rcpp::List::create(
      Rcpp::Named("lengths") = to_r(state.length),
      Rcpp::Named("table") = Rcpp::NumericVector(state.table.begin(), state.table.end()),
      Rcpp::Named("diagonal") = to_r(state.diagonal));
}

std::unique_ptr<Sums> read_summed(SEXP summed, SEXP seen) {
  const size_t variables = count(summed, "n_variables");
  const Kernel kernel = read_resolved_kernel(field(summed, "kernel"), variables);
  return read_sums(field(summed, "sums"), kernel, variables, seen);
}

}  // namespace outseq
