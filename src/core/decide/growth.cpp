#include "growth.h"

namespace outseq {
namespace {

// A slope counts from this many standard errors, which chance hardly gives.
constexpr double kPlainSlope = 4;
constexpr size_t kFewestPeers = 4;

}  // namespace

Growth::Growth(const std::vector<Entry>& entries, const std::vector<size_t>& order, size_t kept) {
  if (kept < kFewestPeers) return;
  double width = 0;
  double narrowest = HUGE_VAL;
  for (size_t place = 0; place < kept; ++place) {
    const Entry& peer = entries[order[place]];
    centre_ += peer.value / real(kept);
    width += peer.width / real(kept);
    narrowest = std::min(narrowest, peer.width);
  }
  if (!(width > 0)) return;
  double values = 0;
  double widths = 0;
  double both = 0;
  for (size_t place = 0; place < kept; ++place) {
    const Entry& peer = entries[order[place]];
    values += square(peer.value - centre_);
    widths += square(peer.width / width - 1);
    both += (peer.value - centre_) * (peer.width / width - 1);
  }
  const double explained = values > 0 ? square(both) / values : 0;
  const bool plain = explained * real(kept - 2) > square(kPlainSlope) * (widths - explained);
  // Widths that differ in their last digits alone say nothing.
  if (!plain || widths < 1e-12) return;
  rate_ = both / values;
  least_ = std::max(narrowest / width, 0.02);
  double squares = 0;
  for (size_t place = 0; place < kept; ++place) {
    const double own = logarithm(entries[order[place]].value);
    mean_ += own / real(kept);
    squares += square(own);
  }
  sd_ = std::sqrt(std::max(0.0, squares - real(kept) * square(mean_)) / real(kept - 1));
}

double Growth::logarithm(double value) const {
  return std::log(std::max(1 + rate_ * (value - centre_), least_));
}

double Growth::deviations(double value) const {
  if (!(rate_ * (value - centre_) > 0 && sd_ > 0)) return HUGE_VAL;
  return std::max(0.0, logarithm(value) - mean_) / sd_;
}

}  // namespace outseq
