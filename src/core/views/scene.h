// What the views get to see of one variable.
#ifndef OUTSEQ_CORE_VIEWS_SCENE_H
#define OUTSEQ_CORE_VIEWS_SCENE_H

#include <memory>
#include <vector>

#include "../sums/large_array.h"
#include "channel.h"

namespace outseq {

enum class Centering : std::uint8_t { kNever, kAlways, kIfShared };

class Scene {
 public:
  // `data` has one variable.
  Scene(const Sequences& data, const Timeline& moments, Centering asked, Context& context);

  const Timeline& timeline;
  const Centering centering;
  Channel raw;
  std::unique_ptr<Channel> centered;  // where the sequences share a curve
  std::vector<Moment> kinds;          // of its moments; empty if all are telling
  std::vector<char> in_order;         // for each sequence: its rows did not come sorted
  bool ordered = true;                // that holds for most of them

  bool usable() const { return raw.tracks.size() >= 3 && raw.resolution > 0; }

  // Raw values compare fairly, unless the sequences saw different parts of a
  // curve that they share.
  bool raw_is_fair() const;

  bool telling(size_t sequence, size_t row) const {
    return kinds.empty() || kinds[timeline.moment(sequence, row)] == Moment::kTelling;
  }

  const Channel& best() const { return centered ? *centered : raw; }

 private:
  void find_sorted_tracks();
  std::vector<double> levels(const Sequences& data, Context& context);
  bool may_share_a_curve(const Sequences& data, Context& context) const;
  void center(const Sequences& data, Context& context);

  std::unique_ptr<LargeArray<double>> residuals_;
};

}  // namespace outseq

#endif
