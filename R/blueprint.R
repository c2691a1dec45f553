# A blueprint is what the reader settled of some data. Later data is read through it: a past, the
# update of a monitor or a watch, and the rows given to augment().

blueprint_fields <- c(
  "variables", "family", "units", "levels", "timed", "time_name", "time_like", "date_order",
  "exposure_name", "exposed", "terms", "formula"
)

blueprint_of <- function(panel) panel[blueprint_fields]

# The panel with the blueprint's variables, in their order, units and codes. `owner` says in an
# error whose blueprint it is. Only a watch minds if its one variable comes under another name.
conform <- function(panel, blueprint, owner) {
  variables <- blueprint[["variables"]]
  if (is.null(variables)) return(panel)
  if (sum(panel$lengths) == 0) return(new_panel(double(), panel$lengths, panel$names, variables))
  if (!identical(panel$variables, variables)) {
    panel <- select_variables(panel, variable_order(panel, variables, owner))
    panel$variables <- variables
  }
  in_codes(in_units(panel, blueprint[["units"]]), blueprint, owner)
}

variable_order <- function(panel, variables, owner) {
  if (setequal(panel$variables, variables) || owner == "data" &&
        all(variables %in% panel$variables)) {
    return(match(variables, panel$variables))
  }
  numbered <- list(variable_numbers(length(variables)))
  unnamed <- any(list(panel$variables, variables) %in% numbered)
  renamed <- length(variables) == 1 && owner != "watch"
  if (panel$n_variables == length(variables) && (unnamed || renamed)) return(seq_along(variables))
  abort(
    "data", "The new rows have the variables ", listed(quoted(panel$variables)), ", but the ",
    owner, " has ", listed(quoted(variables)), ". Give the same ones.",
    columns = panel$variables
  )
}

in_units <- function(panel, units) {
  own <- panel$units
  if (is.null(own) || is.null(units) || !any(own != units, na.rm = TRUE)) return(panel)
  values <- value_matrix(panel)
  for (v in seq_along(own)) {
    values[, v] <- convert_unit(values[, v], own[v], units[v], "The new data")
  }
  panel$values <- values
  panel$units <- units
  panel
}

# A category that the blueprint lacks gets the code 0, and so is none of the known ones.
in_codes <- function(panel, blueprint, owner) {
  levels <- blueprint[["levels"]]
  if (is.null(panel$levels) && is.null(levels)) return(panel)
  values <- value_matrix(panel)
  for (v in seq_len(ncol(values))) {
    if (all(is.na(values[, v])) || identical(panel$levels[[v]], levels[[v]])) next
    if (is.null(panel$levels[[v]]) || is.null(levels[[v]])) {
      abort(
        "data", quoted(panel$variables[v]), " holds text here and numbers in the ", owner,
        ", or the reverse. Give both alike.",
        columns = panel$variables[v]
      )
    }
    codes <- match(panel$levels[[v]], levels[[v]], nomatch = 0)[values[, v]]
    if (blueprint$family[v] == "ordered" && any(codes == 0, na.rm = TRUE)) {
      abort(
        "data", quoted(panel$variables[v]), " has a level that it lacks in the ", owner,
        ", so its place in the order is unknown. Give the factor all its levels from the start.",
        columns = panel$variables[v]
      )
    }
    values[, v] <- codes
  }
  panel[c("values", "levels", "family")] <- list(values, levels, blueprint$family)
  panel
}

# The blueprint of a feed after one more update, which must have the same kind of time.
continue_blueprint <- function(blueprint, panel) {
  if (is.null(blueprint[["variables"]])) return(blueprint_of(panel))
  kind <- function(one) {
    if (!one$timed) {
      "no times"
    } else {
      paste("times of class", one[["time_like"]]$class[1] %||% "numeric")
    }
  }
  if (!is.na(blueprint$timed) && kind(panel) != kind(blueprint)) {
    abort(
      "time", "This update has ", kind(panel), ", but the earlier ones had ", kind(blueprint),
      ". Give `time` in the same way in all of them."
    )
  }
  if (is.null(panel$exposure_name) != is.null(blueprint[["exposure_name"]])) {
    abort(
      "argument", "This update has ", if (is.null(panel$exposure_name)) "no" else "an",
      " `exposure`, unlike the earlier ones. Give it in all of them, or start anew.",
      argument = "exposure"
    )
  }
  if (is.na(blueprint$timed)) blueprint[c("timed", "time_like")] <- panel[c("timed", "time_like")]
  if (!is.null(blueprint[["time_like"]]$levels)) {
    blueprint$time_like$levels <- union(blueprint$time_like$levels, panel$time_like$levels)
  }
  if (!is.null(panel$date_order)) blueprint$date_order <- panel$date_order
  blueprint
}

# The times of an ordered factor are matched by label, and new labels come after the known ones.
with_known_times <- function(panel, blueprint) {
  levels <- blueprint[["time_like"]]$levels
  if (is.null(levels)) return(panel)
  places <- match(panel$time_like$levels, levels)
  if (is.unsorted(places[sort(unique(panel$time))])) {
    abort(
      "time", "The levels of the factor of times are in another order than in earlier updates. ",
      "Give numbers or date-times."
    )
  }
  panel[c("time", "time_like")] <- list(as.double(places[panel$time]), blueprint$time_like)
  panel
}
