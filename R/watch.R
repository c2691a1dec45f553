#' Watch sequences for as long as they run
#'
#' `oht_watch()` starts a watch, and `update()` returns it with new readings
#' added. It raises an alarm when a sequence begins to differ from its peers, says
#' since when, reports its recovery, and can alarm again. It needs no pilot data
#' and no threshold, and its size does not grow with time.
#'
#' A watch is a plain value: keep the one that `update()` returns, and save it with
#' [oht_save()]. However readings that come in order are cut into updates, the
#' episodes are the same. An update that fails leaves the watch as it was.
#'
#' @section What it sees:
#' A sequence that becomes higher or lower than its peers lead one to expect, noisier, more given to
#' bursts or failures, or stuck at one value, in any of its variables. A gross shift takes three
#' readings, or a few dozen where the peers have bursts of their own. A shift of one standard
#' deviation or doubled noise takes about a hundred, and longer if the noise is slow. A sequence
#' that differed in any way from the start is named by the rule of [oht_test()], unless a `baseline`
#' showed that as healthy. A gross fault on top of an open episode alarms again. The first 20
#' readings of a sequence raise no alarm. For subtler faults, run [oht_test()] on the latest data
#' now and then. `docs/watch.md` in the source has the method.
#'
#' @section Identical peers:
#' With `peers = "identical"`, the watch assumes that the healthy sequences' readings of a moment
#' could be swapped, whatever came before: replicas behind a load balancer are like that. It then
#' bets against that assumption, from the first moment on, and `false_alarm_every` is proven for any
#' law of the readings and any shared load. It sees mild faults sooner than the default. But any
#' lasting difference is a fault to it, and so is a memory of each sequence's own. It takes no
#' `baseline`, `exposure`, `weights` or `adjust`, which would break the proof.
#'
#' @section Real feeds:
#' * With `time`, readings of about the same time form a *moment*, and a moment needs three
#'   sequences. Clocks may be a few seconds apart and rates may differ. Where few report at
#'   a time, as on change, the others stand by their last value. Without `time`, each row
#'   of an update is a moment.
#' * Readings wait until half of the sequences have reached their time, so each device may
#'   send its own batch, and no single wrong clock can move the watch on. A late reading is
#'   judged against its own moment if that is among the last 256.
#' * A reading is skipped if it is older still, or was sent before, so sending rows twice
#'   does no harm. Where most sequences go back in time with new values, as when summer time
#'   ends, they are judged. All this gets a message.
#' * Sequences may join at any time. One that misses ten readings in a row is `silent`.
#'   After 10,000 moments, or when its room is needed, it is forgotten.
#' * The watch never moves your times. Where a clock seems to be ahead, it says so.
#' * With `now`, a feed that has sent nothing for ten of its steps is among the `problems`, also
#'   after an update without rows: `update(watch, now = Sys.time())`. If your rows always arrive
#'   late, subtract that delay. With `by`, the other groups' times show a silent group too.
#' * The watch keeps the order of day and month in which it read text dates.
#'
#' @section Events:
#' | event | means |
#' |---|---|
#' | `"alarm"` | an episode began |
#' | `"recovered"` | the sequence's last open episode ended |
#' | `"eased"` | one of its episodes ended, and another is still open |
#' | `"replaced"` | a further fault took the place of its latest episode |
#' | `"accepted"` | an episode was ended by [oht_accept()] |
#' | `"silent"`, `"joined"` | it stopped reporting; it began or resumed |
#' | `"forgotten"` | it was dropped after a long silence, which ends its episodes |
#' | `"unjudged"`, `"judged"` | another of the `problems` began; it ended |
#'
#' An event that begins or ends an episode has its number in `episode`, which pairs the two, and its
#' `variable` and `direction`. At an alarm, `value` is the mean of the latest readings since the
#' start, at most 32, and `expected` is what the peers led one to expect of those. At the end, both
#' are means over the episode. They are rates with `exposure`, and shares for a category or a
#' bucket. Other events have `NA` in these columns.
#'
#' @param alternative `"two.sided"`, or `"greater"` or `"less"` to report only
#'   sequences that are higher or lower than the rest. A named vector gives each variable
#'   its own.
#' @param false_alarm_every A number, at least 100: healthy sequences should raise
#'   at most one false alarm in this many moments, all sequences together. With a
#'   reading a minute, the default is about two years. Among identical peers, that is proven as a
#'   mean. Among similar ones it is a guide, which does not hold for slow noise with heavy tails, or
#'   for machines with harmless bursts.
#' @param peers `"similar"` for real machines, which have levels and memories of their own, or
#'   `"identical"` for a watch with a proof.
#' @param keep A whole number: how many finished episodes to keep, the latest.
#' @param min_difference,min_ratio A number, or a named vector that gives variables their own. A
#'   change raises no alarm while its recent mean, spread or rate is within `min_difference` of what
#'   was expected, in your units, or within a factor of `min_ratio`.
#' @param object,x A watch.
#' @param new New readings: a vector with one for each sequence, a wide table, a
#'   list, or long data with a formula, as in `update(watch, value ~ id, data)`.
#'   They are matched by name.
#' @param ... For `update()`: `formula`, `subset` and `na.action`, as in R's own
#'   tests. Otherwise it must be empty.
#' @param by A character vector, or bare names: the columns that say which group a row is
#'   in. Peers are compared within each group, the tables gain these columns, and names
#'   become such as `"B:disk5"`. Give it in every update.
#' @param baseline Which of the new rows are known to be healthy: `TRUE` for all, a condition such
#'   as `day < "2025-03-07"`, or a table of earlier rows. They end
#'   any open episode, and are then learnt from, and not judged.
#' @param exposure A column of long data, bare or as a string: the requests, trials or hours behind
#'   each count of events. The watch then looks for a rate that has at least doubled or halved, so
#'   give it failures and not successes. Give it in every update.
#' @param weights A column of long data, bare or as a string: the counts of a histogram, as in
#'   [oht_test()]. The share above each edge is watched as a rate. Give it in every update.
#' @param adjust Covariates, as in [oht_test()]: a formula such as `~load`. Their effect is fitted
#'   anew to the latest 256 moments. Give it in every update.
#' @param now The present time, such as `Sys.time()`, of the same kind as the readings' times.
#' @inheritParams oht_test
#' @return An object of class `oht_watch`, a list with:
#' * `outliers`: the names that are odd now.
#' * `episodes`: a data frame with the `sequence`, `variable` and `direction`
#'   (`"higher"`, `"lower"`, `"wider"`, `"narrower"`, `"stuck"` or `"another shape"`) of each
#'   episode, its `start`,
#'   the time of its `alarm`, and its `end`, which is `NA` while it lasts. The
#'   times are yours, or else rows since the first. `tidy()` gives it too.
#' * `events`: a data frame with what the latest update changed: `sequence`, `time`,
#'   `event`, `episode`, `variable`, `direction`, `value` and `expected`.
#' * `problems`: a data frame of the sequences that are not being judged now, with the
#'   `cause`, the time `since` when, and the `remedy`.
#' * `silent`: the names that have stopped reporting.
#' * `sequences`: all names, and `moments`: how many have been judged.
#'
#' The other fields serve the methods. `glance()` gives the counts in one row, and
#' `summary()` lists the latest episodes and the problems.
#' @seealso [oht_accept()], [oht_mute()], [plot.oht_watch()], and `vignette("monitoring", "outseq")`
#'   for a script that runs every minute.
#' @examples
#' earlier <- subset(disks, day < "2025-03-07")
#' today <- subset(disks, day == "2025-03-07")
#' watch <- update(oht_watch(), latency ~ disk, earlier, time = "at", by = "host")
#' watch <- update(watch, latency ~ disk, today, time = "at", by = "host")
#' watch$events
#' watch
#' @export
oht_watch <- function(alternative = c("two.sided", "greater", "less"), false_alarm_every = 1e6,
                      keep = 1000, ..., peers = c("similar", "identical"), min_difference = NULL,
                      min_ratio = NULL) {
  check_no_extras(...)
  watch <- new_watch(
    check_alternative(alternative),
    check_number(
      false_alarm_every, "false_alarm_every", "a number from 100 to 1e15",
      function(x) x >= 100 && x <= 1e15
    ),
    check_count(keep, "keep", least = 0, most = 1e6),
    check_choice(peers, "peers", c("similar", "identical"))
  )
  watch$negligible <- check_negligible(min_difference, min_ratio)
  watch
}

#' @rdname oht_watch
#' @export
update.oht_watch <- function(object, new, data = NULL, time = NULL, ..., by = NULL,
                             baseline = FALSE, exposure = NULL, weights = NULL, adjust = NULL,
                             now = NULL) {
  watch <- unclass(open_watch(object, "object"))
  idle <- !is.null(now) && (missing(new) || is.null(new)) && is.null(data)
  inputs <- if (!idle) {
    roles <- given_roles(c("time", "by", "baseline", "exposure", "weights", "adjust"))
    watched_inputs(
      with_implied_groups(new_input(if (!missing(new)) new, data, roles, captured(...)))
    )
  }
  events <- NULL
  for (i in seq_along(inputs)) {
    rows <- read_watched(inputs[[i]], watch)
    if (sum(rows$lengths) == 0) next
    watch <- feed_watch(watch, rows, inputs[[i]]$baseline, if (i == length(inputs)) now)
    if (!is.null(events)) watch$events <- new_table(Map(c, events, watch$events))
    events <- watch$events
  }
  if (is.null(events)) {
    watch <- if (!is.null(now) && length(watch$state) > 0) {
      instruct_watch(watch, list(present = watch_time(now, "now", watch)))
    } else {
      with_events(watch)
    }
  }
  `class<-`(watch, "oht_watch")
}
