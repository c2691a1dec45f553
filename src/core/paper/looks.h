// The tests of Zhu and Zhou (2024), "Exponentially Consistent Outlier Hypothesis Testing for
// Continuous Sequences".
//
// Of M observed sequences y_1 .. y_M, most are drawn from a nominal distribution, and the outliers
// from an anomalous one. Neither is known. At most T < M / 2 are outliers.
//
// The scoring function of a candidate set B of outliers is
//
//   G(B) = max over j not in B of MMD^2(y_j, all sequences not in B other than y_j, pooled).
//
// It is near 0 if the sequences outside B are alike. Among the sets of size t = 1 .. T,
//
//   I_t = the set with the minimal G,    h_t = the second minimal G.
//
// A large h_t says that I_t is the only set of its size that explains the data. search/ finds both
// without listing every set.
//
// The fixed-length test looks once, at n samples of each sequence. It claims I_t for the largest t
// with h_t > lambda, and the null hypothesis, that there is no outlier, if there is no such t.
//
// The sequential test looks at every n from N - 1 on, and takes the largest t with
// h_t >= lambda_2. If there is none, it stops and claims the null hypothesis. If h_t > lambda_1, it
// stops and claims I_t. Otherwise it takes one more sample of each sequence.
//
// The two-phase test takes one such look at n. If that does not stop it, it takes the fixed-length
// test with lambda_3 at K n samples.
//
// So each test is a Schedule of looks, take_look() is one look, and advance() runs a schedule.
#ifndef OUTSEQ_CORE_PAPER_LOOKS_H
#define OUTSEQ_CORE_PAPER_LOOKS_H

#include <algorithm>
#include <cstdint>
#include <vector>

#include "../mmd/sums.h"
#include "search/search.h"

namespace outseq {

enum class Verdict : std::uint8_t { kGoOn, kNone, kOutliers };

enum class Rule : std::uint8_t {
  kInterim,   // lambda_1 and lambda_2; may ask for more data
  kFinal,     // lambda, or lambda_3
  kBaseline,  // Zou et al.: each sequence against all the others
};

struct Thresholds {
  Rule rule = Rule::kFinal;
  double upper = 0;
  double lower = 0;  // for an interim look
};

struct Look {
  Verdict verdict = Verdict::kGoOn;
  std::vector<size_t> outliers;
  bool certified = true;
};

Look take_look(const Gram& gram, const Thresholds& thresholds, Search& search);

// The number that the look compared with its thresholds: h_t for the set named,
// else the largest h_t. Call it right after take_look().
double evidence(const Look& look, const Thresholds& thresholds, Search& search);

// Constant data scores 0, not 1e-16.
inline double without_rounding(double score, double bound) {
  return std::abs(score) < kTie * bound / 10 ? 0 : score;
}

// When a design looks, and with which thresholds. Look i is at length
// first + i * step; the last threshold of each kind repeats.
struct Schedule {
  size_t first = 2;
  size_t step = 1;
  double looks = 1;  // may be infinite
  std::vector<double> upper, lower;
  Rule last_rule = Rule::kFinal;

  bool has(size_t look) const { return static_cast<double>(look) < looks; }
  size_t length_at(size_t look) const { return first + look * step; }

  Thresholds thresholds_at(size_t look) const {
    return {has(look + 1) ? Rule::kInterim : last_rule, upper[std::min(look, upper.size() - 1)],
            lower[std::min(look, lower.size() - 1)]};
  }
};

// The evidence at every `stride`-th look and at the latest. The stride doubles
// as needed, so the size is bounded.
struct History {
  static constexpr size_t kMostLooks = 256;

  std::vector<double> look, evidence;
  size_t stride = 1;

  void record(size_t index, double value);
};

struct Progress {
  size_t length = 0;  // observations of each sequence that are in the sums
  size_t looks = 0;   // taken so far
  Look look;          // the latest; `certified` covers them all
};

// Feeds `rows` to the sums and takes each look that they reach. It stops at a
// decision or after the last look, and leaves the remaining rows unread.
void advance(const Schedule& schedule, const Sequences& rows, Sums& sums, Search& search,
             Progress& progress, History* history, Context& context);

}  // namespace outseq

#endif
