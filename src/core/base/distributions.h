// Tail probabilities and quantiles. R's own may not be called from a thread.
#ifndef OUTSEQ_CORE_BASE_DISTRIBUTIONS_H
#define OUTSEQ_CORE_BASE_DISTRIBUTIONS_H

namespace outseq {

// P(|Z| > z) for a standard normal Z, and the z at which that is `p`.
double normal_tail(double z);
double normal_quantile(double p);

// P(F > x) for Fisher's F with these degrees of freedom, and the x at which that is `p`.
double f_tail(double x, double df1, double df2);
double f_quantile(double p, double df1, double df2);

// P(|T| > t) for Student's T, and the t at which that is `p`.
double student_tail(double t, double df);
double student_quantile(double p, double df);

// The mean and the variance of the logarithm of a chi-square over its degrees of freedom.
struct LogChiSquare {
  explicit LogChiSquare(double df);

  double mean = 0;
  double variance = 0;
};

}  // namespace outseq

#endif
