#include "looks.h"

#include <algorithm>

namespace outseq {
namespace {

Look baseline_look(const Pool& everything, double ceiling) {
  Look look;
  const arma::vec scores = everything.scores();
  for (size_t j = 0; j < scores.n_elem; ++j) {
    if (scores[j] >= ceiling) look.outliers.push_back(j);
  }
  look.verdict = look.outliers.empty() ? Verdict::kNone : Verdict::kOutliers;
  return look;
}

bool could_name(const Search& search, double ceiling) {
  for (size_t t = search.settings().smallest; t <= search.settings().largest; ++t) {
    if (search.witness(t) >= ceiling) return true;
  }
  return false;
}

}  // namespace

Look take_look(const Gram& gram, const Thresholds& thresholds, Search& search) {
  const SearchSettings& settings = search.settings();
  search.start(gram);
  const double ceiling = thresholds.upper + settings.tie();
  if (thresholds.rule == Rule::kBaseline) return baseline_look(search.everything(), ceiling);
  const double floor =
      thresholds.rule == Rule::kFinal ? ceiling : thresholds.lower - settings.tie();
  const Goal goal = {floor, ceiling, false};

  // When no size can be named, any size with h_t above the floor means "go
  // on", and the smallest is the cheapest to prove.
  const bool from_top = could_name(search, ceiling);
  Look look;
  look.verdict = Verdict::kNone;
  for (size_t k = 0; k <= settings.largest - settings.smallest; ++k) {
    const size_t t = from_top ? settings.largest - k : settings.smallest + k;
    if (search.witness(t) < floor) continue;
    const Level& level = search.solve(t, goal);
    if (goal.reached(level)) continue;
    look.certified = level.certified;
    look.verdict = level.second >= ceiling ? Verdict::kOutliers : Verdict::kGoOn;
    for (size_t j = 0; j < gram.size() && look.verdict == Verdict::kOutliers; ++j) {
      if (level.kept[j] == 0) look.outliers.push_back(j);
    }
    break;
  }
  return look;
}

namespace {

// The largest h_t of the table that the search was started on. Where the budget ends first, a value
// above it.
double largest_h(Search& search) {
  const SearchSettings& settings = search.settings();
  size_t likeliest = settings.smallest;
  for (size_t t = settings.smallest; t <= settings.largest; ++t) {
    if (search.witness(t) > search.witness(likeliest)) likeliest = t;
  }
  double largest = search.solve(likeliest, Goal{}).second;
  for (size_t t = settings.smallest; t <= settings.largest; ++t) {
    if (t == likeliest || search.witness(t) <= largest + settings.tie()) continue;
    largest = std::max(largest, search.solve(t, Goal{largest + settings.tie()}).second);
  }
  return largest;
}

}  // namespace

double evidence(const Look& look, const Thresholds& thresholds, Search& search) {
  if (thresholds.rule == Rule::kBaseline) {
    const arma::vec scores = search.everything().scores();
    double weakest = scores.max();
    for (const size_t j : look.outliers) weakest = std::min(weakest, scores[j]);
    return weakest;
  }

  search.set_budget(search.settings().budget * search.settings().evidence_share);
  if (look.verdict == Verdict::kOutliers) {
    return search.solve(look.outliers.size(), Goal{}).second;
  }
  const double largest = largest_h(search);
  if (look.verdict == Verdict::kGoOn) return largest;
  return std::min(largest, thresholds.rule == Rule::kFinal ? thresholds.upper : thresholds.lower);
}

void History::record(size_t index, double value) {
  const auto off_stride = [&](double at) { return static_cast<size_t>(at) % stride != 0; };
  if (!look.empty() && off_stride(look.back())) {
    look.pop_back();
    evidence.pop_back();
  }
  if (look.size() >= kMostLooks) {
    stride *= 2;
    size_t kept = 0;
    for (size_t i = 0; i < look.size(); ++i) {
      if (off_stride(look[i])) continue;
      look[kept] = look[i];
      evidence[kept++] = evidence[i];
    }
    look.resize(kept);
    evidence.resize(kept);
  }
  look.push_back(static_cast<double>(index));
  evidence.push_back(value);
}

void advance(const Schedule& schedule, const Sequences& rows, Sums& sums, Search& search,
             Progress& progress, History* history, Context& context) {
  const size_t start = progress.length;
  const size_t available = start + rows.shortest();
  while (progress.look.verdict == Verdict::kGoOn && schedule.has(progress.looks)) {
    const size_t due = schedule.length_at(progress.looks);
    const size_t reached = std::min(due, available);
    if (reached > progress.length) {
      sums.append(rows.rows(progress.length - start, reached - start), context);
      progress.length = reached;
    }
    if (reached < due) return;

    const size_t index = progress.looks++;
    const Thresholds thresholds = schedule.thresholds_at(index);
    if (thresholds.upper == HUGE_VAL && thresholds.lower == -HUGE_VAL) continue;
    const bool certified = progress.look.certified;
    progress.look = take_look(sums.gram(context), thresholds, search);
    progress.look.certified = progress.look.certified && certified;
    if (history == nullptr) {
      if (index % 64 == 63) context.poll();
      continue;
    }
    history->record(index, without_rounding(evidence(progress.look, thresholds, search),
                                            search.settings().bound));
    if (schedule.looks > 2) {
      context.report(static_cast<double>(reached - start) /
                     static_cast<double>(available - start + 1));
    }
    context.poll();
  }
}

}  // namespace outseq
