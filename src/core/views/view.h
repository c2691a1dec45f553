// A view reduces each sequence to a number that healthy peers have in common.
// One rule, in decide/, then names the sequences whose number stands apart.
#ifndef OUTSEQ_CORE_VIEWS_VIEW_H
#define OUTSEQ_CORE_VIEWS_VIEW_H

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "scene.h"

namespace outseq {

// R reads these by number.
enum class Direction : std::uint8_t { kNone, kHigher, kLower, kWider, kNarrower, kOtherShape };

// A change matters from this share of what one reading varies by.
constexpr double kShiftTolerance = 0.75;

// Healthy peers' spreads and steps usually differ by about this share, and their
// correlations by about as much on Fisher's scale.
constexpr double kUsualSpread = 0.12;

// How much one normal reading moves the logarithm of a spread.
constexpr double kNormalSway = 0.7;

// Where a number sums up several variables, the one that is shown for it.
struct Focus {
  size_t variable = 0;
  double peers = 0;  // what they show there
};

struct Entry {
  size_t sequence = 0;
  double value = 0;
  double noise = 0;                      // its standard error, were the peers identical
  double shown = 0;                      // the same in the user's units
  double doubt = 0;                      // how much of a high value may rest on a few readings
  Direction above = Direction::kHigher;  // what a high value means
  std::optional<Focus> focus = std::nullopt;
  double width = 0;  // of a level: the standard deviation of the readings about it
};

struct Summary {
  std::vector<Entry> entries;
  double tolerance = 0;                // the gap that is too small to matter, by default
  Direction below = Direction::kNone;  // what a low value means, if anything
  double below_tolerance = 1;          // a factor on the tolerance for it
  bool distances = false;              // the values are distances from the peers' centre
  double tolerance_growth = 0;         // its power of the number of variables
  double usual_spread = 0;             // among healthy peers, if the value is free of units
  double usual_freedom = 1;            // a factor on how far that is trusted
  double share = 1;                    // of the view's part of alpha
  bool centered = false;
  size_t variable = 0;
  size_t other_variable = 0;  // for a link
};

using Summaries = std::vector<Summary>;

// How far a sequence is from the curve that all share in one variable.
struct Departure {
  size_t sequence = 0;
  double distance = 0;  // in the user's units
  double usual = 0;     // the median of all sequences' distances
  double ratio = 0;     // of those two, allowing for rounding
  double worth = 0;
  Direction direction = Direction::kNone;
  std::vector<double> course;  // its gaps at some moments, in usual distances; may be empty
};

// Empty if the variable has no such curve.
std::vector<Departure> departures_in(const Scene& scene);

// What a view of several variables gets: their tracks, without the samples.
struct Ensemble {
  size_t sequences = 0;
  std::vector<std::vector<Track>> tracks;  // of each variable; empty if it is unusable
  std::vector<std::vector<Departure>> departures;
};

// Where the sequences share a curve, there are two channels to choose from.
enum class Reads : std::uint8_t { kRaw, kCentered, kBoth };

// A view sets one of the three functions.
struct View {
  const char* name;
  double share;      // of alpha
  bool needs_order;  // of the rows
  Reads reads;       // for `of_channel`
  void (*of_channel)(const Channel&, Summaries&);
  void (*of_scene)(const Scene&, Summaries&);
  void (*of_ensemble)(const Ensemble&, Summaries&, Context&);
};

void view_level(const Channel& channel, Summaries& out);
void view_spread(const Channel& channel, Summaries& out);
void view_shape(const Channel& channel, Summaries& out);
void view_tails(const Channel& channel, Summaries& out);
void view_rare(const Channel& channel, Summaries& out);
void view_steps(const Scene& scene, Summaries& out);
void view_stuck(const Scene& scene, Summaries& out);
void view_stretch(const Scene& scene, Summaries& out);
void view_link(const Ensemble& ensemble, Summaries& out, Context& context);
void view_curves(const Ensemble& ensemble, Summaries& out, Context& context);

// The first is the paper's MMD, which has a search of its own and no function
// here. The shares are weights. Level has the most, as healthy peers differ in
// it most often, and so its threshold is the one that alpha sets.
inline constexpr std::array<View, 11> kViews = {{
    {"values", 0.10, false, Reads::kRaw, nullptr, nullptr, nullptr},
    {"level", 0.28, false, Reads::kBoth, view_level, nullptr, nullptr},
    {"spread", 0.15, false, Reads::kCentered, view_spread, nullptr, nullptr},
    {"shape", 0.15, false, Reads::kBoth, view_shape, nullptr, nullptr},
    {"tails", 0.05, false, Reads::kRaw, view_tails, nullptr, nullptr},
    {"rare", 0.05, false, Reads::kCentered, view_rare, nullptr, nullptr},
    {"steps", 0.05, true, Reads::kRaw, nullptr, view_steps, nullptr},
    {"stuck", 0.05, true, Reads::kRaw, nullptr, view_stuck, nullptr},
    {"stretch", 0.07, true, Reads::kRaw, nullptr, view_stretch, nullptr},
    {"link", 0.05, false, Reads::kRaw, nullptr, nullptr, view_link},
    {"curves", 0.10, false, Reads::kCentered, nullptr, nullptr, view_curves},
}};

constexpr size_t view_named(std::string_view name) {
  size_t index = 0;
  while (name != kViews.at(index).name) ++index;
  return index;
}

constexpr size_t kValues = view_named("values");
constexpr size_t kLevel = view_named("level");
constexpr size_t kSpread = view_named("spread");
constexpr size_t kShape = view_named("shape");
constexpr size_t kTails = view_named("tails");
constexpr size_t kRare = view_named("rare");
constexpr size_t kSteps = view_named("steps");
constexpr size_t kStuck = view_named("stuck");
constexpr size_t kStretch = view_named("stretch");
constexpr size_t kCurves = view_named("curves");

}  // namespace outseq

#endif
