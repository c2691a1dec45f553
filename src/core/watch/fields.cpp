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

  void describe(const SharedState& x) {
    add("moments", x.moments);
    add("curve", x.curve);
    add("upsets", x.upsets);
    add("scatter", x.scatter);
    add("usual_scatter", x.usual_scatter);
    add("scatter_count", x.scatter_count);
    add("far", x.far);
    add("far_count", x.far_count);
    add("longest_run", x.longest_run);
    add("tied", x.tied);
    add("step_size", x.step_size);
    add("step_count", x.step_count);
    add("lattice", x.lattice);
    add("resolution", x.resolution);
    add("least_noise", x.least_noise);
    add("rounded", x.rounded);
    add("peers", x.peers);
    add("caution", x.caution);
    add("typical_step", x.typical_step);
    add("typical_ratio", x.typical_ratio);
    add("typical_noise", x.typical_noise);
    add("typical_wander", x.typical_wander);
    add("present_wander", x.present_wander);
    add("usual_wander", x.usual_wander);
    add("looks", x.looks);
    add("slowness", x.slowness);
    add("typical_gap", x.typical_gap);
    add("curves", x.curves);
    add("medians", x.medians);
    add("loads", x.loads);
    add("gap_centre", x.gap_centre);
    add("tall", x.tall);
    add("lingering", x.lingering);
  }

  void describe(const Model& x) {
    add("count", x.count);
    add("level", x.level);
    add("curve", x.curve);
    add("curve_variance", x.curve_variance);
    add("covariance", x.covariance);
    add("scale", x.scale);
    add("gain", x.gain);
    add("gain_variance", x.gain_variance);
    add("step", x.step);
    add("peer_step", x.peer_step);
    add("variance", x.variance);
    add("smooth", x.smooth);
    add("wander", x.wander);
    add("activity", x.activity);
  }

  void describe(const OpenEpisode& x) {
    add("fault", x.fault);
    add("start", x.start);
    add("alarm", x.alarm);
    add("size", x.size);
    add("readings", x.readings);
    add("opposite", x.opposite);
    add("calm", x.calm);
    add("value", x.value);
    add("expected", x.expected);
    add("spread", x.spread);
    add("number", x.number);
  }

  void describe(const ShiftSums& x) {
    add("mild", x.mild);
    add("clear", x.clear);
    add("gross", x.gross);
  }

  void describe(const Tally& x) {
    add("readings", x.readings);
    add("own", x.own);
    add("peers", x.peers);
    add("variance", x.variance);
    add("squares", x.squares);
    add("slow_squares", x.slow_squares);
    add("mean_squares", x.mean_squares);
    add("exposure", x.exposure);
    add("events", x.events);
    add("expected", x.expected);
  }

  void describe(const RateModel& x) {
    add("learnt", x.learnt);
    add("held", x.held);
    add("smooth", x.smooth);
  }

  void describe(const Sensor& x) {
    add("models", x.models);
    add("acute", x.acute);
    add("standing", x.standing);
    add("sums", x.sums);
    add("swings", x.swings);
    add("first_time", x.first_time);
    add("last_value", x.last_value);
    add("last_curve", x.last_curve);
    add("last_moment", x.last_moment);
    add("judged_moment", x.judged_moment);
    add("tied", x.tied);
    add("run", x.run);
    add("run_since", x.run_since);
    add("rises", x.rises);
    add("falls", x.falls);
    add("gap", x.gap);
    add("gap_count", x.gap_count);
    add("excused_gap", x.excused_gap);
    add("values", x.values);
    add("excusing", x.excusing);
    add("jumps", x.jumps);
    add("rate", x.rate);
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

}  // namespace outseq::watch
