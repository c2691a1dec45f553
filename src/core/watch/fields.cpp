#include "fields.h"

#include <stdexcept>
#include <type_traits>
#include <utility>

namespace outseq::watch {
namespace {

class LayoutMaker {
 public:
  template <typename Part>
  static Layout of() {
    static_assert(std::is_trivially_copyable_v<Part>);
    const Part part;
    LayoutMaker maker(&part);
    maker.describe(part);
    const Layout& layout = maker.layout_;
    if ((layout.numbers.size() + kRecent * layout.rings.size()) * sizeof(double) != sizeof(Part))
      throw std::logic_error("A field of the watch's state has no name to be saved under.");
    return layout;
  }

 private:
  explicit LayoutMaker(const void* start) : start_(static_cast<const char*>(start)) {}

  void describe(const Cusum& x) {
    add("sum", x.sum);
    add("since", x.since);
  }

  void describe(const Clock& x) {
    add("moments", x.moments);
    add("step", x.step);
    add("latest", x.latest);
    add("gap_from", x.gap_from);
    add("gap_to", x.gap_to);
    add("times", x.times);
    add("stopped_at", x.stopped_at);
  }

  void describe(const Member& x) {
    add("status", x.status);
    add("time", x.time);
    add("moment", x.moment);
    add("step", x.step);
    add("pace", x.pace);
    add("delay", x.delay);
    add("lead", x.lead);
    add("unserved", x.unserved);
    add("problem", x.problem);
    add("problem_since", x.problem_since);
    add("muted_until", x.muted_until);
  }

  void describe(const Scatter& x) {
    add("count", x.count);
    add("mean", x.mean);
    add("curve", x.curve);
    add("curve_variance", x.curve_variance);
    add("covariance", x.covariance);
    add("excess", x.excess);
    add("upsets", x.upsets);
  }

  void describe(const SharedBets& x) {
    add("scale", x.scale);
    add("idle", x.idle);
    add("restarted_at", x.restarted_at);
  }

  void describe(const SharedValues& x) {
    add("curve", x.curve);
    add("scatter", x.scatter);
    add("idle", x.idle);
    add("tied", x.tied);
    add("step_size", x.step_size);
    add("step_count", x.step_count);
    add("rounding", x.rounding);
    add("least_noise", x.least_noise);
    add("longest_run", x.longest_run);
    add("step", x.step);
    add("scale", x.scale);
    add("noise", x.noise);
    add("dispersion", x.dispersion);
    add("centre", x.centre);
    add("spread", x.spread);
    add("residuals", x.residuals);
    add("tails", x.tails);
    add("normal_scores", x.normal_scores);
  }

  void describe(const SharedRates& x) {
    add("dispersion", x.dispersion);
    add("swing", x.swing);
    add("event", x.event);
  }

  void describe(const SharedState& x) {
    add("moments", x.moments);
    add("peers", x.peers);
    add("threshold", x.threshold);
    add("asked_at", x.asked_at);
    add("jumped_at", x.jumped_at);
    add("least_calm", x.least_calm);
    add("drift", x.drift);
    add("cells", x.cells);
    add("values", x.values);
    add("rates", x.rates);
    add("bets", x.bets);
    add("curves", x.curves);
    add("scales", x.scales);
  }

  void describe(const ValueModel& x) {
    add("covariance", x.covariance);
    add("scale", x.scale);
    add("gain", x.gain);
    add("gain_variance", x.gain_variance);
    add("step", x.step);
    add("peer_step", x.peer_step);
    add("variance", x.variance);
    add("noise", x.noise);
    add("power", x.power);
    add("slow_power", x.slow_power);
    add("tied", x.tied);
  }

  void describe(const RateModel& x) {
    add("own", x.own);
    add("peers", x.peers);
    add("variance", x.variance);
    add("squares", x.squares);
    add("slow_squares", x.slow_squares);
    add("mean_squares", x.mean_squares);
  }

  void describe(const Model& x) {
    add("count", x.count);
    add("level", x.level);
    add("curve", x.curve);
    add("curve_variance", x.curve_variance);
    add("ewma", x.ewma);
    add("drift", x.drift);
    add("values", x.values);
    add("rates", x.rates);
  }

  void describe(const Figures& x) {
    add("value", x.value);
    add("expected", x.expected);
    add("spread", x.spread);
  }

  void describe(const Episode& x) {
    add("fault", x.fault);
    add("start", x.start);
    add("alarm", x.alarm);
    add("number", x.number);
    add("accepted", x.accepted);
    add("readings", x.readings);
    add("means", x.means);
    add("peak", x.peak);
    add("sensitivity", x.sensitivity);
    add("cells", x.cells);
    add("recovery", x.recovery);
    add("pending", x.pending);
    add("healthy", x.healthy);
  }

  void describe(const Sensor& x) {
    add("sums", x.sums);
    add("since", x.since);
    add("slopes", x.slopes);
    add("slacks", x.slacks);
    add("capital", x.capital);
    add("model", x.model);
    add("draft", x.draft);
    add("tails", x.tails);
    add("drafted", x.drafted);
    add("suspect", x.suspect);
    add("age", x.age);
    add("asked_at_age", x.asked_at_age);
    add("first_time", x.first_time);
    add("first_moment", x.first_moment);
    add("last_value", x.last_value);
    add("last_curve", x.last_curve);
    add("last_score", x.last_score);
    add("last_moment", x.last_moment);
    add("judged_moment", x.judged_moment);
    add("run", x.run);
    add("run_since", x.run_since);
    add("rises", x.rises);
    add("falls", x.falls);
    add("values", x.values);
  }

  void describe(const Role& x) { add("values", x.values); }

  void describe(const EffectTerm& x) {
    add("column", x.column);
    add("knot", x.knot);
    add("end", x.end);
    add("width", x.width);
    add("slope", x.slope);
  }

  Place place_of(const std::string& name, const void* x) const {
    return {prefix_ + name, static_cast<size_t>(static_cast<const char*>(x) - start_)};
  }

  void add(const std::string& name, const double& x) {
    layout_.numbers.push_back(place_of(name, &x));
  }

  void add(const std::string& name, const Recent& x) {
    layout_.rings.push_back(place_of(name, &x));
  }

  template <typename Item, size_t Count>
  void add(const std::string& name, const std::array<Item, Count>& items) {
    for (size_t i = 0; i < Count; ++i) add(name + "." + std::to_string(i + 1), items[i]);
  }

  template <typename Inner>
  void add(const std::string& name, const Inner& inner) {
    std::string outer = std::exchange(prefix_, prefix_ + name + ".");
    describe(inner);
    prefix_ = std::move(outer);
  }

  const char* start_;
  std::string prefix_;
  Layout layout_;
};

}  // namespace

template <typename Part>
const Layout& layout_of() {
  static const Layout layout = LayoutMaker::of<Part>();
  return layout;
}

template const Layout& layout_of<Clock>();
template const Layout& layout_of<Member>();
template const Layout& layout_of<SharedState>();
template const Layout& layout_of<Sensor>();
template const Layout& layout_of<Episode>();
template const Layout& layout_of<Role>();
template const Layout& layout_of<EffectTerm>();

}  // namespace outseq::watch
