#include "search.h"

#include <algorithm>
#include <utility>

namespace outseq {
namespace {

// A proof must hold by this much, relative to the kernel's bound, so that
// rounding cannot discard a set.
constexpr double kProofMargin = 1e-9;
constexpr size_t kSuspectsPerNode = 4;
constexpr size_t kStepsPerSuspect = 8;
constexpr double kPollEvery = 1e6;

}  // namespace

Search::Search(SearchSettings settings, Context& context)
    : settings_(std::move(settings)), context_(context) {}

void Search::spend(double work) {
  budget_ -= work;
  since_poll_ += work;
  if (since_poll_ < kPollEvery) return;
  since_poll_ = 0;
  context_.poll();
}

// Peeling by smallest G instead would often drop a nominal sequence first,
// because that dilutes the pool while outliers remain.
void Search::start(const Gram& gram) {
  gram_ = &gram;
  everything_.reset(gram, settings_.allowance);
  peeled_ = everything_;
  peels_.clear();
  suspects_.clear();
  Pool::Farthest top = peeled_.farthest();
  for (size_t t = 1; t <= settings_.largest; ++t) {
    Peel peel = {top.index, top.next_index, 0, HUGE_VAL};
    if (t >= settings_.smallest) {
      trial_ = peeled_;
      trial_.remove(peel.rival);
      peel.rival_score = trial_.highest_score();
    }
    peeled_.remove(peel.index);
    top = peeled_.farthest();
    peel.score = top.score;
    peels_.push_back(peel);
    spend(2 * gram.column_cost());
  }
  budget_ = settings_.budget;
}

double Search::witness(size_t t) const {
  return std::max(peels_[t - 1].score, peels_[t - 1].rival_score);
}

const Level& Search::solve(size_t t, const Goal& goal) {
  goal_ = goal;
  const Peel& last = peels_[t - 1];
  level_.kept.assign(gram_->size(), 1);
  for (size_t step = 0; step < t; ++step) level_.kept[peels_[step].index] = 0;
  level_.best = last.score;
  level_.second = HUGE_VAL;
  mask_ = level_.kept;
  std::swap(mask_[last.index], mask_[last.rival]);
  level_.offer(mask_, last.rival_score, settings_.tie());

  level_.certified = false;
  if (!finished()) {
    root_.fates.assign(gram_->size(), Fate::kOpen);
    root_.to_keep = gram_->size() - t;
    root_.to_remove = t;
    if (worth_listing(root_)) {
      list_sets(root_);
    } else {
      branch_and_bound(root_);
    }
  }
  level_.certified = goal_.reached(level_) || budget_ > 0;
  return level_;
}

bool Search::finished() const { return budget_ <= 0 || goal_.reached(level_); }

void Search::offer(const Pool& pool) {
  level_.offer(pool.kept(), pool.highest_score(), settings_.tie());
  spend(30 + 4 * static_cast<double>(gram_->size()));
}

bool Search::worth_listing(const Node& node) const {
  // Among many sequences one proof costs no more than a few sets do.
  const double most = std::max(1.0, settings_.list_up_to / (gram_->size() > 32 ? 8 : 1));
  const size_t open = node.to_keep + node.to_remove;
  double sets = 1;
  for (size_t k = 0; k < std::min(node.to_keep, node.to_remove) && sets <= most; ++k) {
    sets = sets * static_cast<double>(open - k) / static_cast<double>(k + 1);
  }
  return sets <= most || !gram_->positive_definite();
}

void Search::list_sets(const Node& node) {
  open_.clear();
  mask_.resize(node.fates.size());
  for (size_t j = 0; j < node.fates.size(); ++j) {
    const bool open = node.fates[j] == Fate::kOpen;
    if (open) open_.push_back(j);
    mask_[j] = static_cast<char>(open ? node.to_keep > 0 : node.fates[j] == Fate::kKept);
  }
  const size_t to_remove = node.to_keep > 0 ? node.to_remove : 0;
  if (listing_.size() <= to_remove) listing_.resize(to_remove + 1);
  listing_[0] = everything_;
  spend(listing_[0].keep_only(mask_));
  list_from(0, 0, to_remove);
}

void Search::list_from(size_t depth, size_t first_open, size_t to_remove) {
  if (to_remove == 0) return offer(listing_[depth]);
  for (size_t k = first_open; k + to_remove <= open_.size() && !finished(); ++k) {
    listing_[depth + 1] = listing_[depth];
    listing_[depth + 1].remove(open_[k]);
    spend(gram_->column_cost());
    list_from(depth + 1, k + 1, to_remove - 1);
  }
}

void Search::rank_suspects() {
  if (!suspects_.empty()) return;
  for (const Peel& peel : peels_) suspects_.push_back(peel.index);
  for (size_t j = 0; j < gram_->size(); ++j) {
    if (peeled_.kept()[j] != 0) suspects_.push_back(j);
  }
  const arma::vec scores = peeled_.scores();
  std::stable_sort(suspects_.data() + peels_.size(), suspects_.data() + suspects_.size(),
                   [&](size_t a, size_t b) { return scores[a] > scores[b]; });
}

// False if no set of the node matters any more.
bool Search::narrow_by(size_t suspect, Node& node) {
  const auto cutoff = [&] { return goal_.cutoff(level_) + kProofMargin * settings_.bound; };
  const double step_cost = 200 + 25 * static_cast<double>(gram_->size());
  bounds_.suspect(suspect, guess_);
  spend(gram_->column_cost() + step_cost);
  if (!bounds_.by_distance(node, cutoff())) return false;
  for (size_t step = 0; step < kStepsPerSuspect && !node.single(); ++step) {
    if (!bounds_.by_direction(node, cutoff(), mask_)) return false;
    trial_ = everything_;
    spend(trial_.keep_only(mask_) + step_cost);
    offer(trial_);
    if (finished() || !bounds_.improve_guess(trial_, cutoff(), step == 0)) break;
  }
  return true;
}

bool Search::narrow(Node& node) {
  size_t tried = 0;
  for (const size_t j : suspects_) {
    if (node.fates[j] != Fate::kKept) continue;
    if (!narrow_by(j, node)) return false;
    if (++tried == kSuspectsPerNode || finished() || worth_listing(node)) break;
  }
  return true;
}

// Branches on the farthest open sequence. Keeping a true outlier is refuted at
// once, so a clear answer costs one proof for each of them.
void Search::branch_and_bound(Node root) {
  rank_suspects();
  bounds_.start(*gram_, everything_, root.to_remove);
  guess_ = everything_;
  spend(guess_.keep_only(level_.kept) + 30 * static_cast<double>(gram_->size()));
  std::vector<Node> pending;
  pending.push_back(std::move(root));
  while (!pending.empty() && !finished()) {
    Node node = std::move(pending.back());
    pending.pop_back();
    spend(100 + 2 * static_cast<double>(gram_->size()));
    if (!worth_listing(node) && !narrow(node)) continue;
    if (worth_listing(node)) {
      list_sets(node);
      continue;
    }
    const size_t j = *std::find_if(suspects_.begin(), suspects_.end(),
                                   [&](size_t i) { return node.fates[i] == Fate::kOpen; });
    pending.push_back(node);
    pending.back().settle(j, Fate::kRemoved);
    node.settle(j, Fate::kKept);
    pending.push_back(std::move(node));
  }
}

}  // namespace outseq
