#include "bands.h"

#include <functional>

#include "medians.h"

namespace outseq {

Band expected_band(const Model& model, Centering centering, const std::vector<char>& odd,
                   bool with_past, Context& context) {
  const Sequences& readings = model.present.readings;
  const Timeline& timeline = *model.present.timeline;
  if (centering == Centering::kIfShared && lacks_order(readings)) centering = Centering::kNever;
  Expectation known = model.known(with_past);
  Expectation expectation = expect_from_peers(readings, timeline, known, centering, context);
  expectation.make_explicit(readings);
  known.make_explicit(readings);
  const PerReading residuals = expectation.residuals(readings);
  std::vector<double> healthy;
  std::vector<double> levels;
  for (size_t j = 0; j < readings.size(); ++j) {
    std::vector<double> own = even_sample(residuals[j].data(), residuals[j].size(), kMostRows);
    own.erase(std::remove_if(own.begin(), own.end(), [](double x) { return std::isnan(x); }),
              own.end());
    if (odd[j] != 0 || own.empty()) continue;
    healthy.insert(healthy.end(), own.begin(), own.end());
    levels.push_back(mean(own));
  }
  constexpr double kOutside = kOutsideInterval / 2;
  const bool any = !healthy.empty();
  const std::array<double, 3> offsets = {
      any ? median(levels) : std::nan(""), any ? quantile(healthy, kOutside) : std::nan(""),
      any ? -quantile(each(healthy, std::negate<>()), kOutside) : std::nan("")};
  Band band = {expectation.expected, expectation.expected, expectation.expected};
  const std::array<PerReading*, 3> lines = {&band.expected, &band.lower, &band.upper};
  const Middles middles(readings, timeline, context);
  for (size_t j = 0; j < readings.size(); ++j) {
    for (size_t i = 0; i < readings.items[j].length; ++i) {
      const double noise = expectation.noise[j][i];
      // Where all read the same, that is what is expected.
      const bool idle =
          known.noise[j][i] > 0 && middles.kinds[timeline.moment(j, i)] == Moment::kIdle;
      for (size_t line = 0; line < lines.size(); ++line) {
        double& value = (*lines[line])[j][i];
        value = noise > 0 ? value + noise * offsets[line]
                : idle    ? readings.items[j].values[i]
                          : std::nan("");
        value *= model.event_size;
      }
    }
  }
  return band;
}

}  // namespace outseq
