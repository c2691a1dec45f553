// R's way in to what a fleet decides as a whole.
#include "convert.h"
#include "core/decide/fleet.h"

// The `prior`, and the groups that are `unusual` under it.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fleet_prior(const Rcpp::NumericVector& spreads, const Rcpp::NumericVector& sizes) {
  outseq::require_valid(spreads.size() == sizes.size(), "groups");
  std::vector<outseq::GroupSpread> groups;
  for (R_xlen_t i = 0; i < spreads.size(); ++i) groups.push_back({spreads[i], sizes[i]});
  const outseq::Prior prior = outseq::fleet_prior(groups);
  if (prior.freedom == 0) return {};
  const auto unusual = [&](const auto& group) { return outseq::may_gain_from(prior, group); };
  return outseq::Record()
      .add("prior", std::vector<double>{prior.spread, prior.freedom})
      .add("unusual", outseq::column<Rcpp::LogicalVector>(groups, unusual))
      .list();
}

// [[Rcpp::export(rng = false)]]
double cpp_fleet_level(double alpha, double named, double tested, bool discovery_rate) {
  return outseq::fleet_level(alpha, named, tested, discovery_rate);
}
