// Armadillo, without R's headers, and without BLAS or LAPACK: not every BLAS may
// be called from several threads.
#ifndef OUTSEQ_CORE_BASE_LINALG_H
#define OUTSEQ_CORE_BASE_LINALG_H

#include <ostream>

namespace outseq {

// A package may not write to the standard streams; exceptions carry the text. Armadillo is
// told to print nothing, so threads never touch this stream.
inline std::ostream& silent_stream() {
  static std::ostream stream(nullptr);
  return stream;
}

}  // namespace outseq

#define ARMA_DONT_USE_WRAPPER
#define ARMA_DONT_USE_BLAS
#define ARMA_DONT_USE_LAPACK
#define ARMA_DONT_USE_OPENMP
#define ARMA_WARN_LEVEL 0
#define ARMA_DONT_PRINT_EXCEPTIONS
#define ARMA_COUT_STREAM outseq::silent_stream()
#define ARMA_CERR_STREAM outseq::silent_stream()
#include <armadillo>

#endif
