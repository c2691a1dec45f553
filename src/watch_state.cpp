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

  Record record(const std::vector<Part>& parts) const {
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
    return record;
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
    require_valid(
        rows == 0 || (TYPEOF(names) == STRSXP && static_cast<size_t>(Rf_xlength(names)) == rows),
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

// Lists of parts are saved as one, with the number of the list that each `belongs` to.
template <typename Part>
void read_lists(SEXP saved, std::vector<std::vector<Part>>& lists) {
  if (Rf_xlength(saved) == 0) return;
  const std::vector<size_t> owners = counts(saved, "belongs");
  const std::vector<Part> parts = SavedPart<Part>::read(saved);
  require_valid(parts.size() == owners.size(), "state");
  for (size_t i = 0; i < parts.size(); ++i) {
    require_valid(owners[i] < lists.size(), "state");
    lists[owners[i]].push_back(parts[i]);
  }
}

template <typename Part>
Rcpp::List write_lists(const SavedPart<Part>& writer, const std::vector<std::vector<Part>>& lists) {
  std::vector<Part> parts;
  std::vector<double> owners;
  for (size_t i = 0; i < lists.size(); ++i) {
    parts.insert(parts.end(), lists[i].begin(), lists[i].end());
    owners.resize(parts.size(), real(i));
  }
  return parts.empty() ? Rcpp::List() : writer.record(parts).add("belongs", owners).list();
}

void check_state(const State& state, size_t known) {
  const size_t width = state.queue_width();
  require_valid(state.members.size() == known && state.shared.size() == state.variables() &&
                    state.sensors.size() == known * state.variables() &&
                    state.roles.size() == known * state.columns.roles() &&
                    state.queue.size() % width == 0,
                "state");
  for (size_t i = 0; i < state.queue.size(); i += width) {
    require_valid(is_tally(state.queue[i], real(known)) && !std::isnan(state.queue[i + 1]),
                  "state");
  }
  for (const Member& member : state.members) {
    require_valid(is_code(member.problem, Problem::kMuted) && is_tally(member.moment), "state");
  }
  for (const Sensor& sensor : state.sensors) {
    require_valid(is_tally(sensor.judged_moment, state.clock.moments + 1) &&
                      is_tally(sensor.last_moment) && is_tally(sensor.first_moment),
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

State read_state(SEXP saved, size_t known, size_t members, const Columns& columns) {
  State state;
  state.columns = columns;
  if (Rf_isNull(saved) != 0) {
    require_valid(known == 0, "state");
    state.resize(members);
    return state;
  }
  SEXP queue = field(saved, "queue");
  require_valid(TYPEOF(queue) == REALSXP, "state");
  state.queue = Rcpp::as<std::vector<double>>(queue);
  state.clock = read_clock(saved);
  state.members = read_members(saved);
  state.shared = SavedPart<SharedState>::read(field(saved, "shared"));
  state.sensors =
      SavedPart<Sensor>::read(field(saved, "sensors"), (members - known) * state.variables());
  if (columns.roles() > 0) state.roles = SavedPart<Role>::read(field(saved, "roles"));
  check_state(state, known);
  state.resize(members);
  read_lists(field(saved, "open"), state.open);
  read_lists(field(saved, "effects"), state.effects);
  for (const std::vector<Episode>& own : state.open) {
    for (const Episode& one : own) require_valid(is_code(one.fault, Fault::kOtherShape), "state");
  }
  for (const Effect& effect : state.effects) {
    for (const EffectTerm& term : effect)
      require_valid(is_tally(term.column, real(columns.covariates)), "state");
  }
  return state;
}

StateWriter state_writer() {
  return
      [clock = SavedPart<Clock>(), members = SavedPart<Member>(), shared = SavedPart<SharedState>(),
       sensors = SavedPart<Sensor>(), open = SavedPart<Episode>()](const State& state) {
        Record record;
        record.add("clock", clock.record({state.clock}).list())
            .add("members", members.record(state.members).list())
            .add("shared", shared.record(state.shared).list())
            .add("sensors", sensors.record(state.sensors).list())
            .add("open", write_lists(open, state.open))
            .add("queue", state.queue);
        if (state.columns.roles() > 0) {
          record.add("roles", SavedPart<Role>().record(state.roles).list())
              .add("effects", write_lists(SavedPart<EffectTerm>(), state.effects));
        }
        return record.list();
      };
}

}  // namespace outseq::watch
