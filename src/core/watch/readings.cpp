#include "readings.h"

#include <numeric>

#include "../model/noise.h"

namespace outseq::watch {

double effect_at(const Effect& effect, const State& state, size_t member, size_t slot) {
  double sum = 0;
  for (const EffectTerm& term : effect) {
    const size_t first = (member + 1) * state.columns.roles() - state.columns.covariates;
    sum += term.at(state.roles[first + static_cast<size_t>(term.column)].values[slot]);
  }
  return sum;
}

Reading Variable::reading_at(size_t member, size_t slot) const {
  Reading reading = {member, sensor(member).values[slot], state_.clock.times[slot]};
  if (state_.columns.exposed[index_] != 0)
    reading.exposure = state_.roles[member * state_.columns.roles()].values[slot];
  reading.effect = effect_at(state_.effects[index_], state_, member, slot);
  const bool known = shared_.scales[slot] > 0 && !std::isnan(shared_.curves[slot]);
  reading.value = known ? reading.value * reading.exposure : kNever;
  return reading;
}

std::vector<double> Variable::kept_moments(size_t member, double first, double last) const {
  first = std::max({first, oldest_moment(), sensor(member).first_moment});
  last = std::min(last, state_.clock.moments);
  std::vector<double> moments(last >= first ? static_cast<size_t>(last - first) + 1 : 0);
  std::iota(moments.begin(), moments.end(), first);
  return moments;
}

size_t Variable::recent_readings(size_t member, double first, double last) const {
  size_t count = 0;
  for (const double moment : kept_moments(member, first, last))
    count += std::isnan(reading_at(member, slot_of(moment)).value) ? 0 : 1;
  return count;
}

Panel Variable::recent_panel(const std::vector<size_t>& members, double first, double last) const {
  const Columns& columns = state_.columns;
  const bool exposed = columns.exposed[index_] != 0;
  PerReading times;
  PerReading values;
  PerReading exposure;
  PerReading covariates;
  for (const size_t member : members) {
    std::vector<size_t> slots;
    for (PerReading* part : {&times, &values, &exposure, &covariates}) part->emplace_back();
    for (const double moment : kept_moments(member, first, last)) {
      const Reading reading = reading_at(member, slot_of(moment));
      if (std::isnan(reading.value)) continue;
      slots.push_back(slot_of(moment));
      times.back().push_back(moment);
      // A count that was kept as a rate must be a whole number again.
      const double whole = std::round(reading.value);
      const bool is_whole = std::abs(reading.value - whole) < kSameValue * whole;
      values.back().push_back(exposed && is_whole ? whole : reading.value);
      exposure.back().push_back(reading.exposure);
    }
    for (size_t role = columns.exposures(); role < columns.roles(); ++role) {
      for (const size_t slot : slots)
        covariates.back().push_back(state_.roles[member * columns.roles() + role].values[slot]);
    }
  }
  Panel panel;
  const PerReading& kept_times = panel.copies.keep(std::move(times));
  const auto as_sequences = [&](PerReading numbers, size_t width) {
    Sequences all = {{}, width, true};
    for (const std::vector<double>& own : panel.copies.keep(std::move(numbers))) {
      const std::vector<double>& time = kept_times[all.size()];
      all.items.push_back({own.data(), time.size(), time.size(), time.data()});
    }
    return all;
  };
  panel.readings = as_sequences(std::move(values), 1);
  if (exposed) {
    panel.exposure = as_sequences(std::move(exposure), 1);
    panel.exposed = {1};
    panel.families = {shared_.rates.event < 1 ? Family::kContinuous : Family::kCount};
  }
  if (columns.covariates > 0)
    panel.covariates = as_sequences(std::move(covariates), columns.covariates);
  return panel;
}

bool are_counters(const State& state, size_t variable) {
  size_t active = 0;
  size_t rising = 0;
  for (size_t j = 0; j < state.members.size(); ++j) {
    if (!state.members[j].active()) continue;
    const Sensor& own = state.sensors[state.place(j, variable)];
    ++active;
    rising += is_counter(own.rises, own.falls) ? 1 : 0;
  }
  return 2 * rising > active;
}

}  // namespace outseq::watch
