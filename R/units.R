#' Which unit to act on, over all periods of a fleet
#'
#' A fleet that is grouped by host and day tests each day on its own. `oht_units()`
#' follows each unit, such as one disk of one host, through the days. It says which
#' units differ from their peers, for how long they have been named, and what is new.
#'
#' A unit can be named in three ways, each with a third of the fleet's `alpha`: it is far out in the
#' latest period, or in at least two periods, or on average. One bad day in the past is thus counted
#' in `named`, but is no reason to act. The average is its mean gap from the peers' median, in level
#' and in spread, which [the same rule][outseq-rule] compares with the gaps of its peers. So a unit
#' that is a little odd every day is named though no day suffices, and a standing offset like those
#' of the peers is no fault. `alpha` holds for each set of peers, or over all sets if the fleet was
#' made with `control`.
#'
#' If `over` holds neither times, numbers nor an ordered factor, as with the analytes of a
#' proficiency round, its values are all treated alike. A unit is then named if it is far out in any
#' one of them, or on average. None is `new`, `"gone"` or `"recovered"`.
#'
#' Units may come and go. The fleet may be joined with `c()`, and made with
#' `keep_data = FALSE`. Groups that release 0.2.0 tested count only as single periods.
#'
#' @param fleet A fleet from [oht_groups()].
#' @param over A string or a bare name: the `by` column that holds the periods. `NULL`
#'   takes the first that holds dates or times.
#' @param x,object A result of `oht_units()`.
#' @param ... Ignored.
#' @return A data frame of class `oht_units`, with a row for each unit. The outliers come first:
#' the active ones, then those that are gone or have recovered, each by strength. `tidy()` gives it
#' as a plain data frame. Its columns are:
#' * the other `by` columns, and `sequence`;
#' * `outlier`, `strength`, `direction` and `p_value`, over all periods together;
#' * `periods`, in how many it was tested, and `named`, in how many it was named;
#' * `first` and `last`: the first and the last period in which it was named;
#' * `new`: whether it was named in the latest period and not in the one before;
#' * `status`: `"gone"` for any unit that the latest period did not test, and otherwise `NA` for a
#'   healthy one. An outlier has `"recovered"` if it has gone unnamed for longer than it ever did
#'   between two named periods, and has lost half of its gap. Otherwise it is `"active"`;
#' * `estimate` and `ratio`: its `measure` less, and over, that of a typical peer, in the `variable`
#'   and `category` that it was most often named for. They are the sizes of the periods' own
#'   results, and so allow for a `baseline`, `adjust` or `exposure`. For an outlier they cover the
#'   periods from `first` to `last`. There is no ratio unless the values are positive.
#'
#' `plot()` draws the first 20 units by the periods, with a colour for each direction.
#' @examples
#' fleet <- oht_groups(latency ~ disk, disks, by = c("host", "day"), time = "at")
#' units <- oht_units(fleet, over = "day")
#' units
#' head(as.data.frame(units), 3)
#' plot(units)
#' @export
oht_units <- function(fleet, over = NULL) {
  check_required("fleet")
  over <- column_names(rlang::enquo(over), "over")
  fleet <- open_fleet(fleet, "fleet")
  over <- over %||% period_column(fleet)
  if (!isTRUE(over %in% names(fleet$keys))) {
    refuse(
      "over", paste("one of the fleet's `by` columns,", listed(quoted(names(fleet$keys)))), over
    )
  }
  if (!can_pool(fleet)) {
    abort(
      "argument", "`fleet` must have tested groups, all with one `alpha` and `alternative` and ",
      "without given thresholds. Test them again in one way.",
      argument = "fleet"
    )
  }
  pool_units(fleet, over)
}

#' @rdname oht_units
#' @export
print.oht_units <- function(x, ...) {
  units <- open_units(x)
  if (is_whole_units(units)) writeLines(unit_lines(units)) else print(as.data.frame(x), ...)
  invisible(x)
}

#' @export
as.data.frame.oht_units <- function(x, ...) new_table(as.list(x)[names(x)])

#' @rdname oht_units
#' @export
tidy.oht_units <- function(x, ...) as.data.frame.oht_units(x)
