# Faults planted in the healthy disk days, for the test and for the watch.

healthy_days <- function(folder) {
  disks <- disk_cases(folder)
  healthy <- disks[lengths(lapply(disks, `[[`, "odd")) == 0]
  lapply(healthy, function(case) do.call(cbind, case$x))
}

backtest_table <- function(trial, labels) {
  rows <- tidy(trial)[-1, ]
  table <- cbind(
    runs = rows$runs, found = 100 * rows$found, from = 100 * rows$conf.low,
    to = 100 * rows$conf.high, median_delay = rows[["delay"]]
  )
  `rownames<-`(table, labels)
}

evaluate_episodes <- function(folder) {
  during <- function(by, from, to) {
    function(x) x * ifelse(seq_along(x) / length(x) > from & seq_along(x) / length(x) <= to, by, 1)
  }
  faults <- list(
    `1.5 times, last 30%` = during(1.5, 0.7, 1), `10 times, last 30%` = during(10, 0.7, 1),
    `1.5 times, middle 10%` = during(1.5, 0.45, 0.55),
    `10 times, middle 10%` = during(10, 0.45, 0.55)
  )
  trial <- oht_backtest(healthy_days(folder), faults = faults, runs = 2400)
  show("Percent found, with its interval", backtest_table(trial, names(faults)))
}

# The check of oht_backtest() itself, which must not use it. Each fault begins halfway through the
# day, in three disks of each.
evaluate_backtest <- function(folder) {
  days <- healthy_days(folder)
  sizes <- c(1.1, 1.2, 1.5)
  by_hand <- function(episodes_of) {
    runs <- in_parallel(days, function(x) {
      first <- nrow(x) %/% 2 + 1
      disks <- sample(setdiff(colnames(x), episodes_of(x)$sequence), 3)
      t(vapply(disks, function(disk) {
        vapply(sizes, function(size) {
          x[first:nrow(x), disk] <- size * x[first:nrow(x), disk]
          episodes <- episodes_of(x)
          abs(episodes$start[episodes$sequence == disk][1] - first)
        }, 0)
      }, sizes))
    })
    errors <- do.call(rbind, runs)
    cbind(
      by_hand = 100 * colMeans(!is.na(errors)),
      error_of_start = apply(errors, 2, median, na.rm = TRUE)
    )
  }
  tried <- function(name, ...) {
    trial <- oht_backtest(days, faults = list(times = sizes), from = 0.5, runs = 600, ...)
    backtest_table(trial, paste0(name, ", ", sizes, " times"))[, c("found", "from", "to")]
  }
  show("Percent found in 600 runs", rbind(
    cbind(tried("test"), by_hand(function(x) oht_test(x)$episodes)),
    cbind(tried("watch", watch = oht_watch()), by_hand(watched))
  ))
}
