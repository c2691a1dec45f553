#' Hand an answer on as one web page
#'
#' Writes a page for someone who does not use R. It has the answer first, then the findings with
#' their pictures, then what was not judged, and the method. The file holds all that it needs, so it
#' can be mailed and read without a network, also on a phone. Writing it needs no pandoc.
#'
#' A result, and a fleet that is not over time, also get the size, interval and z of every sequence
#' in every variable, up to 1,000 rows, so that the page can go to each participant of a study.
#' Another table lists at most 200 rows, and the strongest 4 findings of a fleet or a watch get a
#' picture. The page says where there are more. A fleet that was made with `keep_data = FALSE` has
#' no pictures of single groups.
#'
#' @param x A [result][oht_test], a [fleet][oht_groups], its [units][oht_units], a
#'   [watch][oht_watch] or a [backtest][oht_backtest].
#' @param file A string: the path to write to. A file that is there is replaced, as safely as by
#'   [oht_save()].
#' @param title A string that says what the data is, or `NULL`. It stands above the answer.
#' @return `file`, invisibly.
#' @examples
#' fleet <- oht_groups(latency ~ disk, disks, by = c("host", "day"), time = "at")
#' oht_report(oht_units(fleet), tempfile(fileext = ".html"), title = "Disk latency in March")
#' @export
oht_report <- function(x, file, title = NULL) {
  check_required("x", "file")
  check_path(file)
  if (!is.null(title) && !rlang::is_string(title)) refuse("title", "a string or NULL", title)
  page <- report_parts(x)
  section <- function(heading, content) {
    if (!is.null(content)) html_tag("section", html_each("h2", heading), content)
  }
  lines <- html_page(title %||% page$headline, html_join(list(
    html_tag("p", title, class = "subject"), html_each("h1", page$headline), page$answer,
    section("Findings", page$findings),
    if (!is.null(page[["sizes"]])) section("Every sequence", page$sizes),
    section("What was not judged", page$unjudged %||% html_each("p", "Nothing was left out.")),
    section("Method", html_each("p", page$method)),
    html_tag(
      "footer", paste0("Made with the R package outseq ", utils::packageVersion("outseq"), ".")
    )
  )))
  replace_file(file, charToRaw(enc2utf8(paste0(lines, "\n", collapse = ""))))
  invisible(file)
}

# A list of the `headline`, the HTML of the `answer`, `findings` and `unjudged`, and the `method`.
report_parts <- function(x) {
  if (inherits(x, "oht_result")) return(result_report(open_result(x)))
  if (inherits(x, "oht_groups")) return(fleet_report(open_fleet(x)))
  if (inherits(x, "oht_watch")) return(watch_report(unclass(open_watch(x))))
  if (inherits(x, "oht_units") && is_whole_units(open_units(x))) return(units_report(open_units(x)))
  if (inherits(x, "oht_backtest") && is_whole_backtest(x)) return(backtest_report(x))
  refuse("x", "a result, a fleet, a watch, or the whole table of oht_units() or oht_backtest()", x)
}
