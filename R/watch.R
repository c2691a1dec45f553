#' Watch sequences for as long as they run
#'
#' `oht_watch()` starts a watch, and `update()` returns it with new readings
#' added. It raises an alarm when a sequence begins to differ from its peers, says
#' since when, reports its recovery, and can alarm again. It needs no pilot data
#' and no threshold, and its size does not grow with time.
#'
#' A watch is a plain value: keep the one that `update()` returns, and save it with
#' `saveRDS()`. However readings that come in order are cut into updates, the
#' episodes are the same. An update that fails leaves the watch as it was.
#'
#' @section What it sees:
#' A sequence that is higher or lower than its peers, much noisier, or stuck at
#' one value, in any of its variables. A gross shift takes about six readings,
#' and a mild one a few hundred. The first 20 moments raise no alarm, and a moment
#' needs three sequences. For subtler faults, run [oht_test()] on the latest data
#' now and then.
#'
#' @section Real feeds:
#' * Sequences may join at any time. One that misses ten readings in a row is
#'   `silent`, and nothing waits for it. After 10,000 moments it is forgotten, and
#'   an episode that it had ends at its last reading.
#' * With `time`, readings belong to one moment until a sequence reports again or
#'   half a step passes, so clocks may be a few seconds apart. A moment is judged
#'   once all active sequences have reported, or when the next begins.
#' * A late reading is judged against its own moment if that is among the last
#'   256. A reading is skipped if it is older still, or no newer than the last one
#'   of its sequence, so sending rows twice does no harm. Skipped and missing
#'   readings get a message.
#' * Without `time`, each row of an update is a moment.
#'
#' @param alternative `"two.sided"`, or `"greater"` or `"less"` to report only
#'   sequences that are higher or lower than the rest.
#' @param false_alarm_every A number, at least 100: healthy sequences should raise
#'   at most one false alarm in this many moments, all sequences together. With a
#'   reading a minute, the default is about two years. It holds for steady noise;
#'   real machines also have real, harmless episodes.
#' @param keep A whole number: how many finished episodes to keep, the latest.
#' @param object,x A watch.
#' @param new New readings: a vector with one for each sequence, a wide table, a
#'   list, or long data with a formula, as in `update(watch, value ~ id, data)`.
#'   They are matched by name.
#' @param ... For `update()`: `formula`, `subset` and `na.action`, as in R's own
#'   tests. Otherwise it must be empty.
#' @inheritParams oht_test
#' @return An object of class `oht_watch`, a list with:
#' * `outliers`: the names that are odd now.
#' * `episodes`: a data frame with the `sequence`, `variable` and `direction`
#'   (`"higher"`, `"lower"`, `"wider"` or `"stuck"`) of each episode, its `start`,
#'   the time of its `alarm`, and its `end`, which is `NA` while it lasts. The
#'   times are yours, or else rows since the first. `tidy()` gives it too.
#' * `events`: a data frame with what the latest update changed: `sequence`, `time`
#'   and `event`, which is `"alarm"`, `"recovered"`, `"silent"` or `"joined"`.
#' * `silent`: the names that have stopped reporting.
#' * `sequences`: all names, and `moments`: how many have been judged.
#'
#' The other fields serve the methods.
#' @seealso [plot.oht_watch()], and `vignette("monitoring", "outseq")` for a script
#'   that runs every minute.
#' @examples
#' set.seed(1)
#' rows <- matrix(rnorm(3000, 50, 5), ncol = 6, dimnames = list(NULL, paste0("pump", 1:6)))
#' rows[301:400, "pump4"] <- rows[301:400, "pump4"] + 25
#'
#' watch <- update(oht_watch(), rows[1:350, ])
#' watch
#' watch <- update(watch, rows[351:500, ])
#' watch$events
#' tidy(watch)
#' @export
oht_watch <- function(alternative = c("two.sided", "greater", "less"), false_alarm_every = 1e6,
                      keep = 1000, ...) {
  check_no_extras(...)
  new_watch(
    check_alternative(alternative),
    check_number(
      false_alarm_every, "false_alarm_every", "a number from 100 to 1e15",
      function(x) x >= 100 && x <= 1e15
    ),
    check_count(keep, "keep", least = 0, most = 1e6)
  )
}

#' @rdname oht_watch
#' @export
update.oht_watch <- function(object, new, data = NULL, time = NULL, ..., by = NULL,
                             baseline = FALSE) {
  watch <- unclass(check_watch(object, "object"))
  check_flag(baseline, "baseline")
  time <- column_names(time, substitute(time), "time")
  if (!missing(by)) by <- column_names(by, substitute(by), "by", several = TRUE)
  source <- new_source(if (!missing(new)) new, data, time, captured(...))
  rows <- read_watched(source, by, watch)
  `class<-`(if (sum(rows$lengths) > 0) feed_watch(watch, rows, baseline) else with_events(watch), "oht_watch")
}
