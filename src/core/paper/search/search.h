// Finds I_t and h_t without listing every set: peeling gives two good sets of
// each size, and branch and bound proves or improves them.
#ifndef OUTSEQ_CORE_PAPER_SEARCH_SEARCH_H
#define OUTSEQ_CORE_PAPER_SEARCH_SEARCH_H

#include <vector>

#include "../../base/context.h"
#include "bounds.h"
#include "level.h"
#include "pool.h"

namespace outseq {

struct SearchSettings {
  size_t smallest = 1;  // the sizes t to consider
  size_t largest = 1;
  double bound = 1;             // of the kernel
  arma::vec allowance;          // taken off each sequence's score, or empty
  double budget = 1e9;          // in rough nanoseconds; counted, never timed
  double list_up_to = 64;       // families of at most this many sets are listed
  double evidence_share = 0.1;  // of the budget, for the figure once the verdict is settled

  double tie() const { return kTie * bound; }
};

// An object serves one thread, and reuses its memory from one table to the next.
class Search {
 public:
  Search(SearchSettings settings, Context& context);

  const SearchSettings& settings() const { return settings_; }

  // Turns to a table, which must outlive the calls below, and peels it.
  void start(const Gram& gram);

  // An upper bound on h_t, from the two peeled sets.
  double witness(size_t t) const;

  // Spends the budget until the goal is proven. The result lasts until the
  // next call.
  const Level& solve(size_t t, const Goal& goal);

  void set_budget(double budget) { budget_ = budget; }
  double budget() const { return budget_; }

  const Pool& everything() const { return everything_; }

 private:
  // Step t of the peeling removes `index`; the rival removes `rival` instead.
  struct Peel {
    size_t index;
    size_t rival;
    double score;
    double rival_score;
  };

  void spend(double work);
  void offer(const Pool& pool);
  bool finished() const;
  bool worth_listing(const Node& node) const;
  void list_sets(const Node& node);
  void list_from(size_t depth, size_t first_open, size_t to_remove);
  void rank_suspects();
  bool narrow(Node& node);
  bool narrow_by(size_t suspect, Node& node);
  void branch_and_bound(Node root);

  SearchSettings settings_;
  Context& context_;
  const Gram* gram_ = nullptr;
  Pool everything_, peeled_, trial_, guess_;
  std::vector<Peel> peels_;
  std::vector<size_t> suspects_;  // every sequence, the farthest first

  double budget_ = 0;
  double since_poll_ = 0;
  Goal goal_;
  Level level_;
  Bounds bounds_;
  Node root_;
  std::vector<Pool> listing_;
  std::vector<size_t> open_;
  std::vector<char> mask_;
};

}  // namespace outseq

#endif
