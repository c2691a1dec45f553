#' Test many groups, and rank what they show
#'
#' Compares the sequences within each group, such as the disks of each host on each
#' day, and gives one list of what to look at first. The data is read once, and the
#' groups share the threads. By default each group's result is that of
#' [oht_test()] on its rows.
#'
#' A group that cannot be tested does not stop the others. One warning lists such
#' groups, and `glance()` gives each one's cause.
#'
#' @section False alarms over the fleet:
#' By default `alpha` holds in each group, so a large fleet has some false alarms.
#' `control = "fdr"` holds the expected share of healthy groups among those with a
#' name, by the procedure of Benjamini and Hochberg. `control = "any"` holds the
#' chance of any false alarm at all, by testing at `alpha` over the number of
#' groups. A group that is not named at `alpha` itself keeps that result.
#'
#' At such strict levels, a small group can hardly show by itself how far healthy
#' peers stray. With `borrow`, the level view also uses how far they stray in the
#' other groups, and trusts that as far as those groups agree. It needs one
#' variable and 30 groups.
#'
#' @section Large fleets:
#' Under a [future::plan()] such as `multisession` or `cluster`, the groups are
#' spread over its workers, which need outseq installed. Each gets only its own
#' rows, and the result is the same.
#'
#' `data` may be a lazy table of dbplyr, or an Arrow data set. Only the columns that are needed are
#' then read, a batch of groups at a time, and on Spark the groups are tested on the executors. With
#' `control` or `borrow`, the rows are fetched all at once, up to the option `outseq.fetch_rows`.
#' `vignette("fleets", "outseq")` has an example.
#'
#' @param x A formula such as `value ~ id` or `value ~ id | host`, a wide table, or
#'   a list with a table or a list of sequences for each group. For the methods, a
#'   fleet.
#' @param by A character vector, or bare names: the columns that say which group a
#'   row is in. A tibble's groups serve if none are given.
#' @param ... For `oht_groups()`, arguments of [oht_test()], by name. For `c()`,
#'   fleets with the same `by` columns and different groups. For `[[`, the group's
#'   value in each further `by` column.
#' @param control `"group"`, `"fdr"` or `"any"`: what `alpha` is the level of.
#' @param borrow `TRUE` or `FALSE`: whether a group may learn from the others.
#' @param keep_data `TRUE` or `FALSE`: whether to keep the observations, which only
#'   the plots of single groups need.
#' @param component `"sequences"` or `"variables"`: which [table][summary.oht_result] `tidy()`
#'   gives.
#' @param object A fleet.
#' @param name A group's name.
#' @param exact Not used: names always match in full.
#' @param i A string or a number: a group's name or place; for `[`, several. With several `by`
#'   columns, the name joins their values with `":"`.
#' @inheritParams oht_test
#' @return A list of class `oht_groups`:
#' * `tidy()` has a row for each sequence of each group, the strongest first: the
#'   `by` columns (`group` for a list), `sequence`, `outlier`, `strength`,
#'   `direction`, `view`, `p_value` and the size of each finding. `as.data.frame()` gives
#'   the same. See [summary.oht_result()] for their meaning.
#' * `glance()` has a row for each group: the `by` columns, `decision`,
#'   `n_outliers`, `n_sequences`, the largest `strength`, `conclusive`, and
#'   `problem`. That is `NA`, or says why the group could not be tested; its
#'   `decision` is then `NA`.
#' * A fleet is a list of [results][oht_test], with `NULL` for an untested group. So `for`,
#'   `lapply()`, purrr, `[[` and `$` reach each group's result, and `[` gives a smaller fleet.
#' * `print()` leads with the [units][oht_units] if a `by` column holds dates, and
#'   `summary()` adds the strongest groups.
#' @seealso [oht_units()] and [plot.oht_groups()].
#' @examples
#' fleet <- oht_groups(latency ~ disk, disks, by = c("host", "day"), time = "at")
#' fleet
#' head(tidy(fleet), 3)
#' fleet[["B:2025-03-07"]]
#' @export
oht_groups <- function(x, data = NULL, by = NULL, ..., time = NULL,
                       control = c("group", "fdr", "any"), borrow = control != "group",
                       keep_data = TRUE, threads = getOption("outseq.threads", 2L),
                       baseline = NULL, adjust = NULL, exposure = NULL, weights = NULL) {
  control <- check_choice(control, "control", c("group", "fdr", "any"))
  check_flag(borrow, "borrow")
  check_flag(keep_data, "keep_data")
  check_count(threads, "threads")
  extras <- captured(...)
  for_test <- names(extras) %in% names(formals(new_method))
  method <- fleet_method(extras[for_test], control)
  roles <- given_roles(c("time", "by", "baseline", "adjust", "exposure", "weights"))
  input <- with_implied_groups(new_input(if (!missing(x)) x, data, roles, extras[!for_test]))
  test <- fleet_tester(method, control, borrow, threads)
  if (!is_lazy(input$table) || is.null(input$formula) || borrow || control != "group") {
    return(test(input, keep_data))
  }
  test_in_batches(with_needed_columns(input), test, if (!missing(keep_data)) keep_data)
}

# `arguments` are those of oht_test(), captured.
fleet_method <- function(arguments, control) {
  method <- do.call(new_method, lapply(arguments, rlang::eval_tidy))
  if (control == "group" || method_type(method$kind)$by_p_values) return(method)
  abort(
    "argument", "`control` sets the thresholds, so the design must not have its own.",
    argument = "control"
  )
}

# The function holds no data and no connection, so that it can travel to an executor.
fleet_tester <- function(method, control, borrow, threads) {
  force(list(method, control, borrow, threads))
  function(input, keep_data) {
    input <- input_for(method, input)
    prepared <- prepare_groups(input, method)
    judged <- judge_fleet(prepared$groups, method, control, borrow, threads)
    results <- lapply(judged$groups, function(group) {
      if (!is.null(group[["problem"]])) return(NULL)
      method$alpha <- group$alpha
      result <- new_result(group$answer, group$panel, method)
      if (keep_data) result else lean_result(result)
    })
    fleet <- list(
      results = results, names = group_names(prepared$keys), keys = prepared$keys,
      problems = vapply(judged$groups, function(group) group[["problem"]] %||% NA_character_, ""),
      part = rep(1L, length(results)), parts = list(new_part(judged$method, control))
    )
    report_fleet(fleet, judged$groups)
    structure(new_fleet(fleet), has_past = if (input$in_batches) prepared$has_past)
  }
}

report_fleet <- function(fleet, groups) {
  names <- fleet$names
  said <- lapply(groups, `[[`, "said")
  spoke <- which(lengths(said) > 0)
  if (length(spoke) > 0) {
    inform(
      "dropped", "In ", quoted(names[spoke[1]]), ": ", said[[spoke[1]]][1],
      if (length(spoke) > 1) {
        c(" There is more of the kind in ", listed(quoted(names[spoke[-1]]), 3), ".")
      },
      groups = names[spoke], messages = said[spoke]
    )
  }
  problems <- fleet$problems
  failed <- which(!is.na(problems))
  if (length(failed) == 0) return(invisible())
  by_cause <- split(names[failed], factor(problems[failed], unique(problems[failed])))
  lines <- paste0(
    "\n", vapply(by_cause, function(x) listed(quoted(x), 3), ""), ": ", names(by_cause)
  )
  warn(
    "untested", counted(length(failed), "group"),
    " could not be tested. glance() gives each cause.",
    utils::head(lines, 5),
    groups = names[failed]
  )
}
