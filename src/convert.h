// Between R's lists and the core's types. Each reader checks what it reads, so
// that a damaged object gives an error rather than a crash.
#ifndef OUTSEQ_CONVERT_H
#define OUTSEQ_CONVERT_H

#include <Rcpp/Lightest>
#include <vector>

#include "core/base/negligible.h"
#include "core/report/result.h"

namespace outseq {

[[noreturn]] void refuse_damaged(const char* what);

inline void require_valid(bool condition, const char* what) {
  if (!condition) refuse_damaged(what);
}

SEXP field(SEXP list, const char* name);
double number(SEXP list, const char* name);
size_t count(SEXP list, const char* name);
std::vector<double> numbers(SEXP list, const char* name);
std::vector<double> numbers_with_gaps(SEXP list, const char* name);
std::vector<size_t> counts(SEXP list, const char* name);

bool flag(SEXP list, const char* name);

// A named list, made a field at a time.
class Record {
 public:
  template <typename Value>
  Record& add(const char* name, const Value& value) {
    fields_.emplace_back(name, Rcpp::wrap(value));
    return *this;
  }

  Rcpp::List list() const;

 private:
  std::vector<std::pair<const char*, Rcpp::RObject>> fields_;
};

// `of(item)` for each item, as an R vector.
template <typename Vector, typename Items, typename Of>
Vector column(const Items& items, Of of) {
  Vector result(Rcpp::no_init(static_cast<R_xlen_t>(items.size())));
  std::transform(items.begin(), items.end(), result.begin(), of);
  return result;
}

inline double or_missing(double x) { return std::isnan(x) ? NA_REAL : x; }
inline int to_r_index(size_t index) { return static_cast<int>(index + 1); }

// Unset, and cheap to fill however long.
Rcpp::NumericVector large_vector(size_t length);

Rcpp::NumericVector to_r(const arma::vec& values);
Rcpp::IntegerVector to_r_indices(const std::vector<size_t>& indices);

// `work` holds the number of threads and the heartbeat function.
Context read_context(SEXP work);
Sequences read_sequences(SEXP data);
Kernel read_kernel(SEXP kernel, size_t variables);
Kernel read_resolved_kernel(SEXP kernel, size_t variables);
Design read_design(SEXP design, size_t sequences, size_t variables);
// One for each variable, or one for all.
std::vector<Direction> read_alternative(SEXP list);
Negligible read_negligible(SEXP list);

std::vector<Features> read_features(SEXP features, size_t sequences);
Rcpp::List write_features(const std::vector<Features>& features);

// `seen` holds the observations behind a table, or is NULL if none are added.
std::unique_ptr<Sums> read_sums(SEXP sums, const Kernel& kernel, size_t variables, SEXP seen);
Rcpp::List write_sums(const Sums& sums);

// `summed` holds a kernel, its sums and the number of variables.
std::unique_ptr<Sums> read_summed(SEXP summed, SEXP seen);

}  // namespace outseq

#endif
