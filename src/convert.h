// Between R's lists and the core's types. Each reader checks what it reads, so
// that a damaged object gives an error rather than a crash.
#ifndef OUTSEQ_CONVERT_H
#define OUTSEQ_CONVERT_H

#include <Rcpp/Lightest>
#include <vector>

#include "core/looks/run.h"

namespace outseq {

[[noreturn]] void refuse_damaged(const char* what);

inline void require_valid(bool condition, const char* what) {
  if (!condition) refuse_damaged(what);
}

SEXP field(SEXP list, const char* name);
double number(SEXP list, const char* name);
size_t count(SEXP list, const char* name);
std::vector<double> numbers(SEXP list, const char* name);
std::vector<size_t> counts(SEXP list, const char* name);

Rcpp::NumericVector to_r(const arma::vec& values);
Rcpp::IntegerVector to_r_indices(const std::vector<size_t>& indices);

// `work` holds the number of threads and the heartbeat function.
Context read_context(SEXP work);
Sequences read_sequences(SEXP data);
Kernel read_kernel(SEXP kernel, size_t variables);
Kernel read_resolved_kernel(SEXP kernel, size_t variables);
SearchSettings read_settings(SEXP settings, size_t sequences);
Schedule read_schedule(SEXP schedule);
Rule read_rule(SEXP list);

std::vector<Features> read_features(SEXP features, size_t sequences);
Rcpp::List write_features(const std::vector<Features>& features);

// `seen` holds the observations behind a table, or is NULL if none are added.
std::unique_ptr<Sums> read_sums(SEXP sums, const Kernel& kernel, size_t variables, SEXP seen);
Rcpp::List write_sums(const Sums& sums);

Rcpp::List write_look(const Look& look);

}  // namespace outseq

#endif
