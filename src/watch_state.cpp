#include "watch_state.h"

#include <cstring>
#include <string>

#include "core/watch/fields.h"
#include "core/watch/problems.h"

namespace outseq::watch {
namespace {

// A part is saved as a list: the matrix `fields`, with a named row for each number and a column
// for each item, and a matrix for each ring of recent moments.
template <typename Part>
class SavedPart {
 public:
  // A field that `saved` lacks keeps its default, so a later release can add one freely.
  static std::vector<Part> read(SEXP saved, size_t spare = 0) {
    SEXP matrix = field(saved, "fields");
    require_valid(TYPEOF(matrix) == REALSXP && Rf_isMatrix(matrix) != 0, "state");
    const auto rows = static_cast<size_t>(Rf_nrows(matrix));
    const auto count = static_cast<size_t>(Rf_ncols(matrix));
    const std::vector<size_t> offsets = offsets_of(Rf_GetRowNames(dimnames_of(matrix)), rows);
    std::vector<Part> parts;
    parts.reserve(count + spare);
    parts.resize(count);
    const double* number = REAL_RO(matrix);
    for (Part& part : parts) {
      for (const size_t offset : offsets) copy(number++, 1, bytes_of(part) + offset);
    }
    for (const Place& ring : layout().rings) {
      SEXP values = field(saved, ring.name.c_str());
      require_valid(
          TYPEOF(values) == REALSXP && static_cast<size_t>(Rf_xlength(values)) == kRecent * count,
          "state");
      for (size_t i = 0; i < count; ++i)
        copy(REAL_RO(values) + i * kRecent, kRecent, bytes_of(parts[i]) + ring.offset);
    }
    return parts;
  }

  Rcpp::List write(const std::vector<Part>& parts) const {
    const auto count = static_cast<int>(parts.size());
    Rcpp::NumericMatrix matrix(Rcpp::no_init(static_cast<int>(layout().numbers.size()), count));
    matrix.attr("dimnames") = dimnames_;
    double* number = matrix.begin();
    for (const Part& part : parts) {
      for (const Place& place : layout().numbers) copy(bytes_of(part) + place.offset, 1, number++);
    }
    Record record;
    record.add("fields", matrix);
    for (const Place& ring : layout().rings) {
      Rcpp::NumericMatrix values(Rcpp::no_init(static_cast<int>(kRecent), count));
      for (size_t i = 0; i < parts.size(); ++i)
        copy(bytes_of(parts[i]) + ring.offset, kRecent, values.begin() + i * kRecent);
      record.add(ring.name.c_str(), values);
    }
    return record.list();
  }

 private:
  static const Layout& layout() { return layout_of<Part>(); }
  static char* bytes_of(Part& part) { return static_cast<char*>(static_cast<void*>(&part)); }
  static const char* bytes_of(const Part& part) {
    return static_cast<const char*>(static_cast<const void*>(&part));
  }
  static void copy(const void* from, size_t doubles, void* to) {
    std::memcpy(to, from, doubles * sizeof(double));
  }

  static SEXP dimnames_of(SEXP matrix) { return Rf_getAttrib(matrix, R_DimNamesSymbol); }

  static std::vector<size_t> offsets_of(SEXP names, size_t rows) {
    require_valid(TYPEOF(names) == STRSXP && static_cast<size_t>(Rf_xlength(names)) == rows,
                  "state");
    const std::vector<Place>& known = layout().numbers;
    std::vector<size_t> offsets(rows);
    for (size_t row = 0; row < rows; ++row) {
      const char* const name = CHAR(STRING_ELT(names, static_cast<R_xlen_t>(row)));
      const auto is_it = [&](const Place& place) { return place.name == name; };
      const auto found = row < known.size() && is_it(known[row])
                             ? known.begin() + static_cast<std::ptrdiff_t>(row)
                             : std::find_if(known.begin(), known.end(), is_it);
      require_valid(found != known.end(), "state");
      offsets[row] = found->offset;
    }
    return offsets;
  }

  // All groups of an update share one copy.
  Rcpp::List dimnames_ = Rcpp::List::create(
      column<Rcpp::CharacterVector>(layout().numbers, [](const Place& one) { return one.name; }),
      R_NilValue);
};

bool is_tally(double x, double end = 0x1p53) { return x >= 0 && x < end; }

template <typename Enum>
bool is_code(double x, Enum last) {
  return is_tally(x, code(last) + 1) && x == std::floor(x);
}

Clock read_clock(SEXP saved) {
  const auto clocks = SavedPart<Clock>::read(field(saved, "clock"));
  require_valid(clocks.size() == 1 && is_tally(clocks[0].moments), "state");
  return clocks[0];
}

std::vector<Member> read_members(SEXP saved) {
  return SavedPart<Member>::read(field(saved, "members"));
}

void check_state(const State& state, size_t known, size_t variables) {
  const size_t width = state.queue_width();
  require_valid(state.members.size() == known && state.shared.size() == variables &&
                    state.sensors.size() == known * variables && state.queue.size() % width == 0,
                "state");
  for (size_t i = 0; i < state.queue.size(); i += width) {
    require_valid(is_tally(state.queue[i], real(known)) && !std::isnan(state.queue[i + 1]),
                  "state");
  }
  for (const Member& member : state.members) {
    require_valid(is_code(member.problem, Problem::kMuted) && is_tally(member.moment), "state");
  }
  for (const Sensor& sensor : state.sensors) {
    for_open_episodes(sensor, [](const OpenEpisode& one) {
      require_valid(is_code(one.fault, Fault::kStuck), "state");
    });
    require_valid(!std::isnan(sensor.gap) && !std::isnan(sensor.models[0].variance) &&
                      is_tally(sensor.judged_moment) && is_tally(sensor.last_moment),
                  "state");
  }
  for (const SharedState& shared : state.shared) require_valid(is_tally(shared.moments), "state");
}

}  // namespace

bool has_stopped_unseen(SEXP saved, double present) {
  const Clock clock = read_clock(saved);
  return std::isnan(clock.stopped_at) && is_overdue(clock, {}, present) &&
         is_overdue(clock, read_members(saved), present);
}

State read_state(SEXP saved, size_t known, size_t members, size_t variables, bool has_exposure) {
  State state;
  state.shared.resize(variables);
  if (Rf_isNull(saved) == 0) {
    SEXP queue = field(saved, "queue");
    require_valid(TYPEOF(queue) == REALSXP, "state");
    state = {read_clock(saved), read_members(saved),
             SavedPart<SharedState>::read(field(saved, "shared")),
             SavedPart<Sensor>::read(field(saved, "sensors"), (members - known) * variables),
             Rcpp::as<std::vector<double>>(queue)};
  }
  state.has_exposure = has_exposure;
  check_state(state, known, variables);
  state.members.resize(members);
  state.sensors.resize(members * variables);
  return state;
}

StateWriter state_writer() {
  return [clock = SavedPart<Clock>(), members = SavedPart<Member>(),
          shared = SavedPart<SharedState>(), sensors = SavedPart<Sensor>()](const State& state) {
    return Record()
        .add("clock", clock.write({state.clock}))
        .add("members", members.write(state.members))
        .add("shared", shared.write(state.shared))
        .add("sensors", sensors.write(state.sensors))
        .add("queue", state.queue)
        .list();
  };
}

}  // namespace outseq::watch
