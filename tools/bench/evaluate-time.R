# Since when: faults put into healthy disk days, for the test and for the watch.

# Each healthy day, once for each disk that `choose` gives the faults.
fault_days <- function(folder, choose = function(disks) sample(disks, 1)) {
  disks <- disk_cases(folder)
  healthy <- disks[lengths(lapply(disks, `[[`, "odd")) == 0]
  unlist(Map(function(case, ignored) {
    day <- list(x = do.call(cbind, case$x), ignored = ignored)
    lapply(choose(setdiff(names(case$x), ignored)), function(disk) c(day, disk = disk))
  }, healthy, fast_disk(names(healthy))), recursive = FALSE)
}

with_fault <- function(day, rows, change) {
  day$x[rows, day$disk] <- change(day$x[rows, day$disk])
  day$x
}

evaluate_episodes <- function(folder) {
  days <- fault_days(folder, choose = identity)
  grid <- expand.grid(factor = c(1.5, 10), from = c(0.7, 0.45))
  table <- t(mapply(function(factor, from) {
    each <- vapply(days, function(day) {
      n <- nrow(day$x)
      rows <- (floor(from * n) + 1):floor(n * if (from > 0.5) 1 else from + 0.1)
      result <- oht_test(with_fault(day, rows, function(x) factor * x))
      starts <- result$episodes$start[result$episodes$sequence == day$disk]
      c(identical(setdiff(result$outliers, day$ignored), day$disk), abs(starts[1] - rows[1]))
    }, double(2))
    c(alone = 100 * mean(each[1, ]), error_of_start = median(each[2, ], na.rm = TRUE))
  }, grid$factor, grid$from))
  rownames(table) <- paste(grid$factor, "times,", ifelse(grid$from > 0.5, "last 30%", "middle 10%"))
  show(paste("Percent named alone, of", length(days), "disk-days"), table)
}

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
  days <- fault_days(folder)
  faults <- list(
    `+25%` = function(x) 1.25 * x, `+50%` = function(x) 1.5 * x, tenfold = function(x) 10 * x,
    stuck = function(x) x[1]
  )
  title <- "A fault from row 301 on; the last two columns for one in rows 201 to 400"
  show(title, t(vapply(faults, function(change) {
    each <- vapply(days, watch_fault, double(4), change)
    c(
      seen = 100 * mean(!is.na(each[1, ])), median_delay = median(each[1, ], na.rm = TRUE),
      delay_95 = unname(stats::quantile(each[1, ], 0.95, na.rm = TRUE)),
      error_of_start = median(each[2, ], na.rm = TRUE),
      recovered = 100 * mean(each[3, ], na.rm = TRUE),
      error_of_end = median(each[4, ], na.rm = TRUE)
    )
  }, double(6))))
  watch_labelled(labelled_sets(folder))
  watch_healthy()
}

watch_fault <- function(day, change) {
  own <- function(rows) {
    episodes <- watched(with_fault(day, rows, change))
    episodes[episodes$sequence == day$disk & episodes$alarm >= rows[1], ]
  }
  lasting <- own(301:nrow(day$x))
  passing <- own(201:400)
  end <- rev(passing$end)[1]
  c(
    lasting$alarm[1] - 300, abs(lasting$start[1] - 301), if (nrow(passing) > 0) !is.na(end) else NA,
    abs(end - 401)
  )
}

watch_labelled <- function(sets) {
  timed <- Filter(function(set) any(vapply(set, function(case) !is.na(case$onset[1]), NA)), sets)
  show("The watch on the labelled sets with an onset", t(vapply(timed, function(set) {
    episodes <- lapply(set, function(case) watched(case$x))
    onset <- vapply(set, function(case) as.double(case$onset[1]), 0)
    healthy <- lengths(lapply(set, `[[`, "truth")) == 0
    delay <- mapply(function(found, case, from) {
      found$alarm[found$sequence %in% case$truth & found$alarm >= from][1] - from + 1
    }, episodes, set, onset)
    c(
      with_onset = sum(!is.na(onset)), seen = sum(!is.na(delay)),
      median_delay = median(delay, na.rm = TRUE),
      healthy = sum(healthy), with_alarm = sum(vapply(episodes[healthy], nrow, 0) > 0)
    )
  }, double(5))))
}

watch_healthy <- function(n = 1e5, repeats = 10) {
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
  show(
    paste("Alarms in", repeats, "healthy runs of 100,000 rows"),
    cbind(all = vapply(alarms, sum, 0), most_in_a_run = vapply(alarms, max, 0))
  )
}
