#include "rule.h"

#include "../model/bands.h"
#include "../model/thinning.h"
#include "../report/figures.h"
#include "../report/sizes.h"
#include "history.h"
#include "judge.h"
#include "reasons.h"
#include "sensitivity.h"
#include "units.h"

namespace outseq {
namespace {

// To two significant digits, so that the limit that is printed is the one that was used.
double rounded(double x) {
  const double unit = std::pow(10.0, std::floor(std::log10(x)) - 1);
  return std::round(x / unit) * unit;
}

// The comparisons of means that have a gap beyond their noise, with no tolerance.
Comparisons without_tolerance(const Comparisons& comparisons) {
  // Below this many standard errors, no usual alpha names a gap.
  constexpr double kLeastErrors = 3;
  Comparisons strict;
  for (const Comparison& comparison : comparisons) {
    if (!comparison.means) continue;
    const double middle = comparison.middle();
    const auto clear = [&](const Entry& one) {
      return std::abs(one.value - middle) > kLeastErrors * one.error;
    };
    if (std::any_of(comparison.entries.begin(), comparison.entries.end(), clear))
      strict.emplace_back(comparison).tolerance = 0;
  }
  return strict;
}

class RuleTest {
 public:
  RuleTest(const Panel& panel, const RuleMethod& request, Context& context)
      : panel_(panel),
        request_(request),
        context_(context),
        models_(panel, context),
        peers_(observed([](const Model& one) {
                 return Observed{one.present, one.known(false), one.sample};
               }),
               request, context) {}

  Result run() {
    const size_t sequences = panel_.size();
    result_.rows.resize(sequences);
    const Comparisons judged = panel_.past ? compare_with_past() : std::move(peers_.comparisons);
    const SearchSettings sizes = request_.design.settings(sequences);
    const Cases all =
        that_matter(weigh(judged, total_weight(judged), looks(), sequences, context_));
    const Cases cases = one_way() ? in_wanted_directions(all, request_) : Cases{};
    name(one_way() ? cases : all, sizes);
    if (one_way()) mention_other_directions(all, sizes);
    if (panel_.past) result_.excused = also_named(peers_.comparisons, peers_.comparisons, sizes);
    result_.tolerated = also_named(without_tolerance(judged), judged, sizes);
    report(one_way() ? cases : all);
    describe_limits(peers_, judged, request_, result_);
    describe_method(judged);
    for (size_t j = 0; j < sequences; ++j)
      result_.rows[j].length = real(panel_.readings.items[j].length);
    for (size_t v = 0; v < models_.size(); ++v)
      result_.sizes.push_back(
          sizes_of(models_[v], shares_curve(*peers_.variables[v]), result_.rows));
    choose_runner_up(result_, &Row::strength);
    return std::move(result_);
  }

 private:
  template <typename Of>
  std::vector<Observed> observed(Of of) const {
    std::vector<Observed> all;
    all.reserve(models_.size());
    for (size_t v = 0; v < models_.size(); ++v) all.push_back(of(models_[v]));
    return all;
  }

  static bool shares_curve(const Variable& variable) {
    return variable.centered || (variable.rates && variable.rates->traits.shared_rate);
  }

  Looks looks() const { return {peers_.variables, own_ ? own_->variables : peers_.variables}; }

  bool one_way() const {
    return std::any_of(request_.wanted.begin(), request_.wanted.end(),
                       [](Direction one) { return one != Direction::kNone; });
  }

  // The comparisons of each window of the past.
  std::vector<Comparisons> survey_windows(const std::vector<WindowRows>& windows,
                                          const std::vector<Observed>& past) {
    std::vector<Comparisons> compared;
    for (const WindowRows& window : windows) {
      std::vector<Observed> part;
      part.reserve(past.size());
      for (const Observed& one : past) {
        const Series& own = part.emplace_back(one.at(rows_in(window, one.series))).series;
        part.back().sample = thinned_rows(own.readings, *own.timeline, peaks_of(own.readings));
      }
      compared.push_back(Survey(std::move(part), request_, context_).comparisons);
    }
    return compared;
  }

  Comparisons compare_with_past() {
    const Sequences& now = panel_.readings;
    const Sequences& past = models_.past->readings;
    const auto windows = window_rows(past, now, Timeline(now).moments(), panel_.period);
    const auto at_peers = [](const Model& one) {
      return Observed{*one.past, one.past_from_covariates};
    };
    const auto at_own = [](const Model& one) { return Observed{*one.past, one.known_of_past()}; };
    Comparisons judged = excuse(peers_.comparisons, survey_windows(windows, observed(at_peers)));
    own_.emplace(observed([](const Model& one) {
                   return Observed{one.present, one.known(true), one.sample};
                 }),
                 request_, context_);
    for (Comparison& own :
         compare_with_windows(own_->comparisons, survey_windows(windows, observed(at_own)), past,
                              real(now.longest())))
      judged.push_back(std::move(own));
    result_.incidents = in_any_variable(&Model::incidents);
    result_.doubtful_pasts = in_any_variable(&Model::doubtful_pasts);
    return judged;
  }

  std::vector<size_t> in_any_variable(std::set<size_t> Model::*sequences) const {
    std::set<size_t> all;
    for (size_t v = 0; v < models_.size(); ++v)
      all.insert((models_[v].*sequences).begin(), (models_[v].*sequences).end());
    return {all.begin(), all.end()};
  }

  void name(const Cases& cases, const SearchSettings& sizes) {
    const std::vector<double> p = p_values(cases, sizes);
    result_.p_value = std::min(1.0, *std::min_element(p.begin(), p.end()));
    result_.verdict = result_.p_value <= request_.alpha ? Verdict::kOutliers : Verdict::kNone;
    for (size_t j = 0; j < p.size(); ++j) {
      Row& row = result_.rows[j];
      row.p_value = p[j];
      row.strength = strength_of(p[j], request_.alpha);
      row.found = row.named = p[j] <= request_.alpha;
      const auto strongest =
          std::min_element(cases[j].begin(), cases[j].end(),
                           [](const Evidence& a, const Evidence& b) { return a.p < b.p; });
      row.view = strongest != cases[j].end() ? strongest->finding.view : request_.views.front();
    }
  }

  void mention_other_directions(const Cases& all, const SearchSettings& sizes) {
    const std::vector<double> p = p_values(all, sizes);
    for (size_t j = 0; j < p.size(); ++j) {
      Row& row = result_.rows[j];
      if (row.named || p[j] > request_.alpha) continue;
      const Finding main = choose_reasons(all[j], request_.alpha, false, true).front();
      const Direction wanted = request_.wanted_in(main.variable);
      if (wanted == Direction::kNone || main.direction == wanted) continue;
      row.found = true;
      row.direction = main.direction;
    }
  }

  // The sequences that were not found to differ, but that some comparisons would name, with the
  // shares of alpha that they have among `all`.
  std::vector<size_t> also_named(const Comparisons& some, const Comparisons& all,
                                 const SearchSettings& sizes) {
    const Cases cases =
        that_matter(weigh(some, total_weight(all), looks(), result_.rows.size(), context_));
    const std::vector<double> p = p_values(in_wanted_directions(cases, request_), sizes);
    std::vector<size_t> named;
    for (size_t j = 0; j < p.size(); ++j) {
      if (p[j] <= request_.alpha && !result_.rows[j].found) named.push_back(j);
    }
    return named;
  }

  // Of every row, also where the views saw a sample.
  const std::vector<double>& residuals_of(const Finding& finding) {
    const Variable& variable = looks().of(finding);
    const Model& model = models_[finding.variable];
    const Sequences& readings = model.present.readings;
    if (variable.readings.observations() == readings.observations())
      return variable.residuals().all[finding.sequence];
    PerReading& all = long_residuals_[{finding.variable, finding.against_past}];
    if (all.empty()) {
      all = expect_from_peers(
                readings, *model.present.timeline, model.known(finding.against_past),
                variable.centered || variable.rates ? Centering::kAlways : Centering::kNever,
                context_)
                .residuals(readings);
    }
    return all[finding.sequence];
  }

  Background background_of(const Finding& finding) {
    const Variable& variable = looks().of(finding);
    const Model& model = models_[finding.variable];
    Background background = {nullptr, variable.centered.has_value(), model.event_size};
    if (!variable.traits.from_covariates && !finding.against_past) return background;
    PerReading& expected = expected_[{finding.variable, finding.against_past}];
    if (expected.empty()) {
      std::vector<char> odd;
      for (const Row& row : result_.rows) odd.push_back(row.found ? 1 : 0);
      expected =
          expected_band(model, request_.centering, odd, finding.against_past, context_).expected;
    }
    background.expected = &expected;
    return background;
  }

  Figures figures_of(const std::vector<Row>& rows) const {
    std::vector<Series> present;
    std::vector<Series> past;
    for (size_t v = 0; v < models_.size(); ++v) {
      present.push_back(models_[v].given);
      if (models_[v].given_past) past.push_back(*models_[v].given_past);
    }
    return {std::move(present), std::move(past), rows, context_};
  }

  std::vector<Episode> episodes_of(const Finding& finding) {
    return find_episodes(finding,
                         models_[finding.variable].present.readings.items[finding.sequence],
                         residuals_of(finding), looks().of(finding));
  }

  // Over the episodes, or over all rows if there are none.
  void measure(Finding& finding, const std::vector<Episode>& episodes, Figures& figures) {
    const View& view = view_of(finding);
    if (!finding.against_past)
      finding.limit = rounded(view.event_limit(looks().of(finding), finding.sequence));
    const bool all_along =
        episodes.empty() || (episodes.front().from_first && episodes.front().to_last);
    figures.fill(finding, view.measures(finding), all_along ? std::vector<Episode>{} : episodes,
                 background_of(finding));
  }

  // Without the evidence whose figures are negligible, or show nothing. Nobody has been named yet,
  // so the peers' figure is the median of all.
  Cases that_matter(Cases cases) {
    if (request_.negligible.differences.empty()) return cases;
    const std::vector<Row> unnamed(cases.size());
    Figures figures = figures_of(unnamed);
    const auto is_negligible = [&](const Evidence& one) {
      if (!request_.negligible.applies_to(one.finding.variable)) return false;
      if (one.p >= 1) return true;
      Finding told = one.finding;
      if (is_shift(one.side)) told.direction = one.side;
      measure(told, episodes_of(told), figures);
      if (!in_units_of_readings(told.measure)) return told.measure == Measure::kNone;
      return request_.negligible.covers(told.variable, told.value, told.reference());
    };
    for (std::vector<Evidence>& own : cases)
      own.erase(std::remove_if(own.begin(), own.end(), is_negligible), own.end());
    expected_.clear();
    return cases;
  }

  void report(const Cases& cases) {
    if (result_.verdict == Verdict::kNone) return;
    Figures figures = figures_of(result_.rows);
    for (size_t j = 0; j < cases.size(); ++j) {
      if (!result_.rows[j].named) continue;
      std::vector<Finding> reasons =
          choose_reasons(cases[j], request_.alpha, one_way(), panel_.readings.ordered);
      result_.rows[j].direction = reasons.front().direction;
      const std::vector<Episode> episodes = episodes_of(reasons.front());
      for (Finding& reason : reasons)
        measure(reason, &reason == &reasons.front() ? episodes : std::vector<Episode>{}, figures);
      result_.reasons.insert(result_.reasons.end(), reasons.begin(), reasons.end());
      result_.episodes.insert(result_.episodes.end(), episodes.begin(), episodes.end());
    }
  }

  void describe_method(const Comparisons& judged) {
    for (size_t view = 0; view < views().size(); ++view) {
      if (std::any_of(judged.begin(), judged.end(),
                      [&](const Comparison& one) { return one.view == view; }))
        result_.views_used.push_back(view);
    }
    for (size_t v = 0; v < models_.size(); ++v) result_.wild.push_back(models_[v].wild);
    for (const std::optional<Variable>& variable : peers_.variables) {
      result_.shared_curve = result_.shared_curve || shares_curve(*variable);
      result_.came_sorted =
          result_.came_sorted || (panel_.readings.ordered && variable->plain.unordered);
    }
    result_.covariates_idle = panel_.covariates.size() > 0 &&
                              std::none_of(peers_.variables.begin(), peers_.variables.end(),
                                           [](const std::optional<Variable>& one) {
                                             return one->traits.from_covariates;
                                           });
    result_.summaries = summarise_for_units(judged, result_.rows.size());
  }

  const Panel& panel_;
  const RuleMethod& request_;
  Context& context_;
  Result result_;
  Models models_;
  Survey peers_;
  std::optional<Survey> own_;  // in units of each sequence's own past
  // By variable, and by whether the past plays a part.
  std::map<std::pair<size_t, bool>, PerReading> long_residuals_;
  std::map<std::pair<size_t, bool>, PerReading> expected_;
};

}  // namespace

Result test_by_rule(const Panel& panel, const RuleMethod& request, Context& context) {
  return RuleTest(panel, request, context).run();
}

}  // namespace outseq
