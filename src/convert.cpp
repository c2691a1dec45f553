#include "convert.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>
#include <utility>

namespace outseq {
namespace {

constexpr double kLargestCount = 0x1p53;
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

std::vector<double> numbers(SEXP list, const char* name) {
  SEXP value = field(list, name);
  if (Rf_isNull(value) != 0) return {};
  require_valid(Rf_isNumeric(value) != 0, name);
  auto result = Rcpp::as<std::vector<double>>(value);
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
  Rcpp::IntegerVector result(indices.size());
  std::transform(indices.begin(), indices.end(), result.begin(),
                 [](size_t index) { return static_cast<int>(index + 1); });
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
  size_t row = 0;
  for (const size_t length : counts(data, "lengths")) {
    require_valid(length <= rows - row, "lengths");
    sequences.items.push_back({first + row, length, rows});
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

SearchSettings read_settings(SEXP settings, size_t sequences) {
  SearchSettings result;
  result.smallest = count(settings, "smallest");
  result.largest = count(settings, "largest");
  require_valid(
      result.smallest >= 1 && result.smallest <= result.largest && 2 * result.largest < sequences,
      "number of outliers");
  result.bound = number(settings, "bound");
  result.budget = number(settings, "budget");
  result.list_up_to = number(settings, "list_up_to");
  result.allowance = arma::vec(numbers(settings, "allowance"));
  require_valid(result.allowance.is_empty() ||
                    (result.allowance.n_elem == sequences && result.allowance.is_finite()),
                "allowance");
  return result;
}

Rule read_rule(SEXP list) {
  const auto rule = Rcpp::as<std::string>(field(list, "rule"));
  if (rule == "final") return Rule::kFinal;
  return rule == "baseline" ? Rule::kBaseline : Rule::kInterim;
}

Schedule read_schedule(SEXP schedule) {
  Schedule result = {count(schedule, "first"),   count(schedule, "step"),
                     number(schedule, "looks"),  numbers(schedule, "upper"),
                     numbers(schedule, "lower"), read_rule(schedule)};
  require_valid(result.first >= 2 && (result.step > 0 || result.looks <= 2) &&
                    !result.upper.empty() && !result.lower.empty(),
                "design");
  return result;
}

std::vector<Features> read_features(SEXP features, size_t sequences) {
  const std::vector<size_t> blocks = counts(features, "blocks");
  const std::vector<double> high = numbers(features, "key_high");
  const std::vector<size_t> low = counts(features, "key_low");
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
      require_valid(std::abs(high[at]) < 0x1p31 && low[at] < size_t{kKeyBase}, "features");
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

Rcpp::List write_look(const Look& look) {
  const char* decision = look.verdict == Verdict::kNone ? "none" : "outliers";
  if (look.verdict == Verdict::kGoOn) decision = "undecided";
  return Rcpp::List::create(Rcpp::Named("decision") = decision,
                            Rcpp::Named("outliers") = to_r_indices(look.outliers),
                            Rcpp::Named("certified") = look.certified);
}

}  // namespace outseq
