# The watch, on disks, on recorded streams and on simulated feeds.

watched <- function(x) tidy(suppressMessages(update(oht_watch(), x)))

evaluate_watch <- function(folder) {
  disks <- disk_cases(folder)
  alarmed <- Map(
    function(case, ignored) setdiff(watched(case$x)$sequence, ignored), disks,
    fast_disk(names(disks))
  )
  faulty <- lengths(lapply(disks, `[[`, "odd")) > 0
  show("The watch on the disk days", c(
    `slow disk alone, of 14` = sum(vapply(alarmed[faulty], identical, NA, "disk11")),
    `healthy days with an alarm, of 200` = sum(lengths(alarmed[!faulty]) > 0)
  ))
  trial <- oht_backtest(
    healthy_days(folder), faults = list(times = c(1.25, 1.5, 10), stuck = TRUE), from = 300 / 720,
    runs = 600, watch = oht_watch()
  )
  show(
    "A fault from about row 301 on", backtest_table(trial, c("+25%", "+50%", "tenfold", "stuck"))
  )
  watch_streams(folder)
  watch_delays()
}

# Among ten peers under a shared load, the first changes after the row `at`.
watch_delays <- function(runs = 100) {
  delay <- function(change, at, peers) {
    median(replicate(runs, {
      x <- matrix(rnorm(10 * (at + 800)), ncol = 10)
      x[-seq_len(at), 1] <- change(x[-seq_len(at), 1])
      episodes <- tidy(update(oht_watch(peers = peers), x + 5 * sin(row(x) / 20)))
      min(episodes$alarm[episodes$sequence == "1"] - at, 800)
    }))
  }
  show("Median delays in rows, up to 800", t(sapply(c("similar", "identical"), function(peers) {
    c(
      `0.5 sd` = delay(function(v) v + 0.5, 500, peers),
      `1 sd` = delay(function(v) v + 1, 500, peers),
      `twice the noise` = delay(function(v) 2 * v, 500, peers),
      `3 sd from row 61` = delay(function(v) v + 3, 60, peers)
    )
  })))
  laws <- list(Cauchy = rcauchy, `0/1` = function(n) rbinom(n, 1, 0.1), lognormal = rlnorm)
  show(
    "Identical peers with `false_alarm_every = 1000`: moments for each false alarm, in a million",
    cbind(moments = sapply(laws, function(law) {
      watch <- oht_watch(peers = "identical", false_alarm_every = 1000, keep = 1e4)
      round(1e6 / nrow(tidy(update(watch, matrix(law(1e7), ncol = 10)))))
    }))
  )
}

# The faults of one stream, those that were seen, the alarms, and those within a fault.
count_alarms <- function(stream) {
  data <- stream$data[setdiff(names(stream$data), stream$covariates)]
  grace <- 10 * median(diff(sort(unique(as.double(data$time)))))
  during <- function(fault, id, time, after = 0) {
    id == fault$id & time >= as.double(fault$start) & time <= as.double(fault$end) + after
  }
  faults <- Filter(
    function(fault) sum(during(fault, data$id, as.double(data$time))) >= 3,
    split(stream$faults, seq_len(nrow(stream$faults)))
  )
  alarms <- tidy(update(oht_watch(keep = 1e5), . ~ id, data, time = "time"))
  at <- as.double(alarms$alarm)
  fresh <- stats::ave(at, alarms$sequence, FUN = function(own) c(Inf, diff(own))) > grace
  hits <- lapply(faults, during, alarms$sequence[fresh], at[fresh], grace)
  c(length(faults), sum(vapply(hits, any, NA)), sum(fresh), sum(Reduce(`|`, hits)))
}

watch_streams <- function(folder) {
  table <- do.call(rbind, in_parallel(read_sets(file.path(folder, "streams")), function(streams) {
    n <- rowSums(vapply(streams, count_alarms, double(4)))
    c(faults = n[1], seen = 100 * n[2] / n[1], alarms = n[3], true = 100 * n[4] / n[3])
  }))
  show("Recorded streams", round(rbind(table, mean = c(NA, 1, NA, 1) * colMeans(table))))
}

# Feeds of 1,200 rows, with a gross fault from row 801 on. Some have one wild moment before.
evaluate_feeds <- function(runs) {
  choices <- replace(
    ordinary_traits, c("rows", "sequences", "variables", "glitch"),
    list(1200, c(4, 9, 25), 1, c("none", "one", "half", "all"))
  )
  traits <- replicate(runs, draw_traits(choices), FALSE)
  failed <- do.call(rbind, in_parallel(traits, function(one) {
    episodes <- function(onset) {
      rows <- ordinary_data(one, onset)
      wild <- which(rows$at == 700)
      share <- c(none = 0, one = 1 / length(wild), half = 0.5, all = 1)[[one$glitch]]
      rows$V1[utils::head(wild, round(share * length(wild)))] <- -1e6
      tidy(update(oht_watch(), V1 ~ id, rows, time = "at"))
    }
    own <- episodes(801)
    own <- own[own$sequence == "s1" & own$alarm > 800, ]
    c(nrow(episodes(Inf)) > 0, !any(own$alarm <= 860), any(!is.na(own$end)))
  }))
  colnames(failed) <- c("false alarm", "no alarm within 60 rows", "false recovery")
  show(paste("Percent of", runs, "feeds"), by_traits(traits, failed))
  watch_healthy()
}

watch_healthy <- function(n = 1e5, repeats = 5) {
  noise <- function(phi = 0.3) replicate(12, ar1(n, phi))
  offset <- function(sd) rep(rnorm(12, sd = sd), each = n)
  load <- function() 3 * sin(seq_len(n) / 24) + 2 * ar1(n, 0.95)
  jumping <- function(by) (20 + noise() + offset(2)) * rep(c(1, by), each = 2000)
  feeds <- list(
    `AR(0.9)` = function() noise(0.9), lognormal = function() exp(noise(0)),
    counts = function() matrix(rpois(12 * n, 2), n), offsets = function() noise() + offset(1),
    `added load` = function() noise() + offset(0.3) + load(),
    `multiplied load` = function() exp(load() / 3 + (noise() + offset(0.3)) / 10),
    `tenfold jumps of the load` = function() jumping(10),
    `a load that all but stops` = function() jumping(0.001),
    `a load that stops` = function() jumping(0)
  )
  alarms <- in_parallel(feeds, function(feed) replicate(repeats, nrow(watched(feed()))))
  show("Long healthy feeds", c(
    `millions of moments` = length(feeds) * repeats * n / 1e6, alarms = sum(unlist(alarms))
  ))
}
