// R's way in to what a fleet decides as a whole.
#include "convert.h"
#include "core/rule/fleet.h"
#include "core/rule/units.h"

// The `prior`, and the groups that are `unusual` under it.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fleet_prior(const Rcpp::NumericVector& spreads, const Rcpp::NumericVector& sizes) {
  outseq::require_valid(spreads.size() == sizes.size(), "groups");
  std::vector<outseq::GroupSpread> groups;
  for (R_xlen_t i = 0; i < spreads.size(); ++i) groups.push_back({spreads[i], sizes[i]});
  const outseq::Prior prior = outseq::fleet_prior(groups);
  if (prior.df == 0) return {};
  const auto unusual = [&](const auto& group) { return outseq::may_gain_from(prior, group); };
  return outseq::Record()
      .add("prior", std::vector<double>{prior.sd, prior.df})
      .add("unusual", outseq::column<Rcpp::LogicalVector>(groups, unusual))
      .list();
}

// [[Rcpp::export(rng = false)]]
double cpp_fleet_level(double alpha, double named, double tested, bool discovery_rate) {
  return outseq::fleet_level(alpha, named, tested, discovery_rate);
}

// `answers[i]` is a period of the set of peers `sets[i]`, and its sequences are the units
// `units[[i]]` of that set. Gives the verdicts of all sets' units, one set after the other.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_units(const Rcpp::List& answers, const Rcpp::List& units,
                     const Rcpp::IntegerVector& sets, const Rcpp::IntegerVector& sizes, SEXP plan) {
  std::vector<std::vector<outseq::Period>> periods(static_cast<size_t>(sizes.size()));
  for (R_xlen_t i = 0; i < answers.size(); ++i) {
    outseq::Period& period = periods.at(static_cast<size_t>(sets[i] - 1)).emplace_back();
    for (const int unit : Rcpp::IntegerVector(units[i]))
      period.units.push_back(static_cast<size_t>(unit - 1));
    period.p_values = outseq::numbers(answers[i], "p_values");
    for (const int direction : Rcpp::IntegerVector(outseq::field(answers[i], "direction"))) {
      const bool known =
          direction > 0 && direction <= static_cast<int>(outseq::Direction::kOtherShape);
      period.directions.push_back(static_cast<outseq::Direction>(known ? direction : 0));
    }
    period.variables = outseq::numbers(answers[i], "variables");
    SEXP summaries = outseq::field(answers[i], "summaries");
    if (TYPEOF(summaries) == REALSXP) period.summaries = Rcpp::as<std::vector<double>>(summaries);
    outseq::require_valid(period.p_values.size() == period.units.size() &&
                              period.directions.size() == period.units.size(),
                          "groups");
  }
  const double alpha = outseq::number(plan, "alpha");
  std::vector<double> p;
  std::vector<int> directions;
  for (size_t set = 0; set < periods.size(); ++set) {
    for (const outseq::UnitVerdict& verdict :
         outseq::judge_units(periods[set], static_cast<size_t>(sizes[static_cast<R_xlen_t>(set)]),
                             outseq::number(plan, "tolerance"), outseq::read_alternative(plan),
                             outseq::flag(plan, "in_order"))) {
      p.push_back(verdict.p_value);
      directions.push_back(verdict.direction == outseq::Direction::kNone
                               ? NA_INTEGER
                               : static_cast<int>(verdict.direction));
    }
  }
  return outseq::Record()
      .add("p_value", p)
      .add("strength", outseq::each(p, [&](double one) { return outseq::strength_of(one, alpha); }))
      .add("direction", directions)
      .list();
}
