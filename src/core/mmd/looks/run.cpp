#include "run.h"

namespace outseq {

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
