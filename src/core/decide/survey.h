// Runs the views on every variable, and keeps what they hold against whom.
#ifndef OUTSEQ_CORE_DECIDE_SURVEY_H
#define OUTSEQ_CORE_DECIDE_SURVEY_H

#include <memory>
#include <vector>

#include "result.h"

namespace outseq {

// What the level view of one variable could have seen, in standard deviations.
struct Sight {
  double noise = 0;
  double reach = 0;
  double tolerance = 0;
  double spread = 0;

  double shift() const { return std::max(std::hypot(noise, tolerance), reach); }
};

struct Evidence {
  explicit Evidence(size_t sequences) : strongest(sequences), strongest_wanted(sequences) {}

  std::vector<Finding> findings;          // those past their threshold
  std::vector<Finding> strongest;         // of each sequence, past it or not
  std::vector<Finding> strongest_wanted;  // in the direction that was asked for
  std::vector<Sight> sights;
  double alpha = 1;  // the lowest at which some view would name a sequence
  std::array<bool, kViews.size()> views_used{};
  bool shared_curve = false;
  bool came_sorted = false;
  bool raw_is_fair = true;

  void offer(const Finding& finding, Direction wanted);
  void merge(const Evidence& other);
};

class Survey {
 public:
  Survey(const Sequences& data, const Timeline& timeline, const Request& request, Context& context);

  Evidence run();

  // The latest is kept, so that data of one variable is sorted once.
  const Scene& scene(size_t variable);

 private:
  std::unique_ptr<Scene> make_scene(size_t variable) const;
  void look_at(const Scene& scene, size_t variable, Evidence& evidence) const;
  void weigh(const Summary& summary, size_t view, const Scene* scene, Evidence& evidence) const;

  const Sequences& data_;
  const Timeline& timeline_;
  const Request& request_;
  Context& context_;
  std::unique_ptr<Scene> scene_;
  size_t scene_variable_ = 0;
};

}  // namespace outseq

#endif
