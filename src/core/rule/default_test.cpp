#include "default_test.h"

#include "../tell/conclude.h"
#include "../tell/describe.h"
#include "bands.h"
#include "figures.h"
#include "history.h"
#include "judge.h"
#include "reasons.h"
#include "scores/from_data.h"
#include "sensitivity.h"
#include "units.h"
#include "views/values.h"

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

class DefaultTest {
 public:
  DefaultTest(const Study& study, const Request& request, Result& result, Context& context)
      : study_(study),
        request_(request),
        result_(result),
        context_(context),
        timeline_(study.data),
        model_(study, context),
        peers_(study.data, timeline_, model_.from_covariates, request, context) {}

  void run(const Sequences& scored) {
    const size_t sequences = study_.data.size();
    result_.rows.resize(sequences);
    const auto paper = score_values(scored);
    const Comparisons judged =
        study_.past.size() > 0 ? compare_with_past() : std::move(peers_.comparisons);
    const SearchSettings sizes = request_.design.settings(sequences);
    const Cases all = weigh(judged, total_weight(judged), looks(), sequences, context_);
    const Cases cases = one_way() ? in_wanted_directions(all, request_) : Cases{};
    name(one_way() ? cases : all, sizes);
    if (one_way()) mention_other_directions(all, sizes);
    if (study_.past.size() > 0)
      result_.excused = also_named(peers_.comparisons, peers_.comparisons, sizes);
    result_.tolerated = also_named(without_tolerance(judged), judged, sizes);
    tell(one_way() ? cases : all);
    describe_limits(peers_, judged, request_, result_);
    describe_method(judged);
    for (size_t j = 0; j < sequences; ++j) result_.rows[j].length = real(scored.items[j].length);
    fill_scores(paper.get(), request_.tells_rates ? Sequences{} : study_.data, result_, context_);
  }

 private:
  Looks looks() const { return {peers_.variables, own_ ? own_->variables : peers_.variables}; }

  bool one_way() const {
    return std::any_of(request_.wanted.begin(), request_.wanted.end(),
                       [](Direction one) { return one != Direction::kNone; });
  }

  // The paper's scores fill the table. They are a view only if they were asked for.
  std::unique_ptr<PaperLook> score_values(const Sequences& scored) {
    if (scored.shortest() < 2 || request_.tells_rates) return nullptr;
    const Variable& first = *peers_.variables.front();
    const bool as_read = scored.variables == 1 && !first.traits.from_covariates && !first.rates &&
                         request_.centering != Centering::kAlways;
    const double inflation = median(each(
        peers_.variables, [](const std::optional<Variable>& one) { return one->plain.inflation; }));
    auto paper =
        look_beside_views(scored, inflation, as_read ? first.plain.pooled : std::vector<double>{},
                          request_, result_, context_);
    if (paper && request_.scores_decide)
      peers_.add(0, compare_scores(*paper, peers_.variables, inflation, result_.kernel.bound));
    return paper;
  }

  // The comparisons of each window of the past, given what is `known` of each variable there.
  std::vector<Comparisons> survey_windows(const std::vector<WindowRows>& rows,
                                          const std::vector<Expectation>& known) {
    std::vector<Comparisons> windows;
    for (const WindowRows& own : rows) {
      const RowSubset window(model_.past, own);
      std::vector<Expectation> part;
      part.reserve(known.size());
      for (const Expectation& one : known) part.push_back(window.of(one));
      windows.push_back(
          Survey(window.data, Timeline(window.data), std::move(part), request_, context_)
              .comparisons);
    }
    return windows;
  }

  Comparisons compare_with_past() {
    const std::vector<WindowRows> rows =
        window_rows(model_.past, study_.data, timeline_.moments(), request_.period);
    Comparisons judged =
        excuse(peers_.comparisons, survey_windows(rows, model_.past_from_covariates));
    std::vector<Expectation> now;
    std::vector<Expectation> earlier;
    for (size_t v = 0; v < study_.data.variables; ++v) {
      now.push_back(model_.known(v, true));
      earlier.push_back(model_.known_of_past(v));
    }
    own_.emplace(study_.data, timeline_, std::move(now), request_, context_);
    for (Comparison& own : compare_with_windows(own_->comparisons, survey_windows(rows, earlier),
                                                model_.past, real(study_.data.longest())))
      judged.push_back(std::move(own));
    result_.incidents.assign(model_.incidents.begin(), model_.incidents.end());
    result_.doubtful_pasts.assign(model_.doubtful_pasts.begin(), model_.doubtful_pasts.end());
    return judged;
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
      const Finding main = choose_reasons(all[j], request_.alpha, false).front();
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
    const Cases cases = weigh(some, total_weight(all), looks(), result_.rows.size(), context_);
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
    if (!peers_.thinned()) return variable.residuals().all[finding.sequence];
    PerReading& all = long_residuals_[{finding.variable, finding.against_past}];
    const Sequences readings = study_.data.variable(finding.variable);
    if (all.empty()) {
      all = expect_from_peers(
                readings, timeline_, model_.known(finding.variable, finding.against_past),
                variable.centered || variable.rates ? Centering::kAlways : Centering::kNever,
                context_)
                .residuals(readings);
    }
    return all[finding.sequence];
  }

  Background background_of(const Finding& finding) {
    const Variable& variable = looks().of(finding);
    Background background = {nullptr, model_.past.size() > 0 ? &model_.past : nullptr,
                             variable.centered.has_value()};
    if (request_.tells_rates) background.exposure = {&study_.design, &study_.past_design};
    const bool modelled =
        variable.traits.from_covariates || (variable.rates && !request_.tells_rates);
    if (!modelled && !finding.against_past) return background;
    PerReading& expected = expected_[{finding.variable, finding.against_past}];
    if (expected.empty()) {
      std::vector<char> odd;
      for (const Row& row : result_.rows) odd.push_back(row.found ? 1 : 0);
      expected = expected_band(model_, finding.variable, timeline_, request_.centering, odd,
                               finding.against_past, context_)
                     .expected;
    }
    background.expected = &expected;
    return background;
  }

  void tell(const Cases& cases) {
    Figures figures(study_.data, result_.rows, context_);
    for (size_t j = 0; j < cases.size(); ++j) {
      if (!result_.rows[j].named) continue;
      std::vector<Finding> reasons = choose_reasons(cases[j], request_.alpha, one_way());
      const Finding main = reasons.front();
      result_.rows[j].direction = main.direction;
      const std::vector<Episode> episodes = find_episodes(
          main, study_.data.variable(main.variable).items[j], residuals_of(main), looks().of(main));
      const bool all_along = episodes.front().from_first && episodes.front().to_last;
      for (Finding& reason : reasons) {
        if (!reason.against_past)
          reason.limit = rounded(view_of(reason).event_limit(looks().of(reason), j));
        figures.fill(reason,
                     &reason == &reasons.front() && !all_along ? episodes : std::vector<Episode>{},
                     background_of(reason));
      }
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
    for (const std::optional<Variable>& variable : peers_.variables) {
      result_.shared_curve = result_.shared_curve || variable->centered.has_value() ||
                             (variable->rates && variable->rates->traits.shared_rate);
      result_.came_sorted =
          result_.came_sorted || (study_.data.ordered && variable->plain.unordered);
    }
    result_.covariates_idle = study_.design.size() > 0 && study_.design.variables > 2 &&
                              std::none_of(peers_.variables.begin(), peers_.variables.end(),
                                           [](const std::optional<Variable>& one) {
                                             return one->traits.from_covariates;
                                           });
    result_.summaries = summarise_for_units(judged, result_.rows.size());
  }

  const Study& study_;
  const Request& request_;
  Result& result_;
  Context& context_;
  Timeline timeline_;
  Model model_;
  Survey peers_;
  std::optional<Survey> own_;  // in units of each sequence's own past
  // By variable, and by whether the past plays a part.
  std::map<std::pair<size_t, bool>, PerReading> long_residuals_;
  std::map<std::pair<size_t, bool>, PerReading> expected_;
};

}  // namespace

void test_by_views(const Study& study, const Sequences& scored, const Request& request,
                   Result& result, Context& context) {
  DefaultTest(study, request, result, context).run(scored);
}

}  // namespace outseq
