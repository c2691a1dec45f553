// A load that the peers share may raise their noise too. A sequence that was there
// for only a part of the time must then be compared with that part.
#ifndef OUTSEQ_CORE_VIEWS_EXPOSURE_H
#define OUTSEQ_CORE_VIEWS_EXPOSURE_H

#include <vector>

#include "scene.h"

namespace outseq {

// For each track, what the peers show in its own part of the time, over what they
// show in a typical track's part. That is 1 for one that covers the time.
std::vector<double> step_exposures(const Scene& scene);    // of the raw tracks
std::vector<double> spread_exposures(const Scene& scene);  // of the centred tracks

}  // namespace outseq

#endif
