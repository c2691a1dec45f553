// One variable of all sequences, with the summaries that most views start from.
#ifndef OUTSEQ_CORE_VIEWS_CHANNEL_H
#define OUTSEQ_CORE_VIEWS_CHANNEL_H

#include <cstdint>
#include <vector>

#include "../align/center.h"
#include "../stats/order.h"

namespace outseq {

// Summaries that need sorting see an even sample of this many readings of a
// longer sequence. Their error is then about a hundredth of its spread.
constexpr size_t kMostSorted = 8192;

// How many of n readings at each end are pulled in to the next one, so that a
// glitch moves nothing.
size_t glitches_among(size_t n);

struct Track {
  size_t sequence = 0;
  const double* values = nullptr;  // in order of time
  size_t length = 0;
  const double* sorted = nullptr;  // the sample
  size_t sampled = 0;
  double low = 0;  // readings are pulled in to these two
  double high = 0;
  double median = 0;
  double mean = 0;
  double sd = 0;
  double raw_sd = 0;    // before a shared curve was subtracted
  double exposure = 1;  // its expected spread over the usual one, for the times that it saw
  double worth = 0;     // the independent readings that the sample is worth

  double tamed(double x) const { return std::min(std::max(x, low), high); }
};

struct Moments {
  double mean = 0;
  double sd = 0;
};

// Of a track's sample, with `pulled` readings at each end pulled in.
Moments tamed_moments(const Track& track, size_t pulled);

class Channel {
 public:
  // Rows at moments that are not telling are left out of the samples; `kinds`
  // may be empty. A sequence that lacks the variable gets no track.
  Channel(const Sequences& data, const Timeline& timeline, const std::vector<Moment>& kinds,
          Context& context);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;

  std::vector<Track> tracks;
  std::vector<double> pooled;          // all samples together, in order
  std::vector<std::uint32_t> sources;  // the track of each of those

  bool centered = false;  // what the sequences share has been subtracted
  double origin = 0;      // add this to speak in the user's values again
  double least_gap = 0;   // between any two readings; 0 if all are equal
  double resolution = 0;  // the step to which readings are rounded
  double typical_sd = 0;  // the median of the tracks'
  double wide_sd = 0;     // nearly the largest, but at most four times that
  double inflation = 1;   // the readings that are worth one independent one

  // Any spread below this may be rounding: the deviation of two readings one step apart.
  double least_sd() const { return 0.7 * resolution; }

  // What "one standard deviation" means for a shift.
  double unit() const { return std::max(wide_sd, least_sd()); }

 private:
  void sort_samples(const Sequences& samples, Context& context);
  void summarise(Context& context);

  std::vector<double> sorted_;
};

}  // namespace outseq

#endif
