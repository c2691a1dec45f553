# Benchmarks of the default test, of fleets and of the watch.

mad_rule <- function(x) colMeans(abs(x - median(x)) > 3 * mad(x)) > 0.2

disk_day <- function(folder, name = "A15_2022-07-18") {
  if (is.na(folder)) return(replicate(12, exp(ar1(720, 0.5) / 4)))
  do.call(cbind, disk_cases(folder)[[name]]$x)
}

bench_default <- function(folder) {
  for (name in c("A15_2022-07-18", "A22_2022-07-18")) {
    day <- disk_day(folder, name)
    report_ratio(
      paste("Disk day", name, "/ the MAD rule"),
      function() oht_test(day), function() mad_rule(day)
    )
  }
  few <- replicate(10, rnorm(20), simplify = FALSE)
  report_ratio(
    "10 x 20 / kruskal.test()", function() oht_test(few), function() stats::kruskal.test(few)
  )
  x <- random_matrix(1e6, 10)
  wide <- function() oht_test(x)
  report_ratio("10 x 1e6, default / sum()", wide, function() sum(x))
  report_ratio("10 x 1e6, center = TRUE / default", function() oht_test(x, center = TRUE), wide)
  long <- data.frame(t = c(row(x)), id = paste0("s", 1:10)[col(x)], value = c(x))
  from_long <- function() oht_test(value ~ id, long, time = "t")
  report_ratio("10 x 1e6, long with times, by sequence / wide", from_long, wide)
  long <- long[order(long$t), ]
  report_ratio("10 x 1e6, long with times, by time / wide", from_long, wide)
  x <- random_matrix(100, 10000)
  report_ratio("10,000 x 100, default / exp()", wide, function() exp(x))
  several <- lapply(c(20000, 2000), function(n) replicate(10, random_matrix(n, 10), FALSE))
  report_ratio(
    "10 sequences of 10 variables, 20,000 / 2,000 rows",
    function() oht_test(several[[1]]), function() oht_test(several[[2]])
  )
  alone <- lapply(1:10, function(v) sapply(several[[2]], function(one) one[, v]))
  report_ratio(
    "10 x 2,000, ten variables / each alone",
    function() oht_test(several[[2]]), function() lapply(alone, oht_test)
  )
  three <- replicate(12, random_matrix(200, 3), FALSE)
  alone <- lapply(1:3, function(v) sapply(three, function(one) one[, v]))
  report_ratio(
    "12 x 200, three variables / each alone",
    function() oht_test(three), function() lapply(alone, oht_test)
  )
}

bench_context <- function() {
  draw <- function(n) {
    rows <- data.frame(id = rep(paste0("s", 1:12), each = n), load = rlnorm(12 * n, 0, 0.3))
    cbind(rows, value = rnorm(12 * n, rows$load))
  }
  test <- function(rows, ...) function() oht_test(value ~ id, rows, ...)
  now <- draw(720)
  report_ratio(
    "12 x 720, with a past of 7,200 / without", test(now, baseline = draw(7200)), test(now)
  )
  report_ratio("12 x 720, with one covariate / without", test(now, adjust = ~load), test(now))
  long <- draw(20000)
  report_ratio("12 x 20,000, with one covariate / without", test(long, adjust = ~load), test(long))
  both <- function(n) test(draw(n), baseline = draw(n), adjust = ~load)
  report_ratio("With both, 12 x 2e5 / 12 x 2e4", both(2e5), both(2e4))
  month <- expand.grid(t = 1:720, id = 1:12, day = 1:30, host = 1:5)
  month$value <- rnorm(nrow(month))
  by_day <- function() oht_groups(value ~ id, month, by = c("host", "day"))
  fleet <- by_day()
  report_ratio(
    "150 host-days: oht_units() / oht_groups()", function() oht_units(fleet, "day"), by_day
  )
}

bench_fleet <- function() {
  fleet <- healthy_fleet(2000)
  loop <- function() lapply(fleet, mad_rule)
  on_two <- function(x, ...) function() oht_groups(x, ..., threads = 2)
  report_ratio("2,000 groups of 12 x 200, two threads / MAD loop", on_two(fleet), loop)
  report_ratio("the same with control = \"fdr\"", on_two(fleet, control = "fdr"), loop)
  long <- expand.grid(t = 1:200, id = paste0("s", 1:12), group = names(fleet))
  long$value <- unlist(fleet, use.names = FALSE)
  from_long <- function(long) oht_groups(value ~ id | group, long, time = "t", threads = 2)
  report_ratio("the same from long data with times", function() from_long(long), loop)
  report_ratio("  2,000 groups / 200", on_two(fleet), on_two(fleet[1:200]))
  from_list <- function(x) oht_groups(x, threads = 2)
  for (form in list(list("a list", fleet, from_list), list("long data", long, from_long))) {
    file <- tempfile()
    saveRDS(form[[2]], file, compress = FALSE)
    call <- `environment<-`(form[[3]], globalenv())
    added <- memory_of(eval(bquote(function() readRDS(.(file))), globalenv()), call)[["added"]]
    size <- as.double(utils::object.size(form[[2]])) / 2^20
    report(
      paste("  peak memory with the data / the data,", form[[1]]), 1 + added / size,
      paste(round(size), "MB")
    )
  }
}

bench_watch <- function() {
  rows <- function(n) `colnames<-`(random_matrix(n, 12), paste0("s", 1:12))
  watches <- lapply(c(1e6, 1e4), function(n) update(oht_watch(), rows(n)))
  endless <- design_sequential(5, 1, -1, kernel = kernel_gaussian(1))
  monitor <- update(oht_monitor(endless, paste0("s", 1:12)), rows(100))
  row <- rows(1)[1, ]
  one_row <- function(object) function() update(object, row)
  report_ratio("One row of 12: watch / monitor", one_row(watches[[2]]), one_row(monitor))
  report_ratio(
    "One row, after 1e6 rows / after 1e4", one_row(watches[[1]]), one_row(watches[[2]])
  )
  bytes <- lengths(lapply(watches, serialize, NULL))
  report(
    "Size, after 1e6 rows / after 1e4", bytes[1] / bytes[2],
    paste(round(bytes / 1024), "kB", collapse = " / ")
  )
  block <- rows(1e5)
  report_ratio(
    "A block of 1e5 rows of 12 / exp()", function() update(watches[[2]], block),
    function() exp(block)
  )
  proven <- update(oht_watch(peers = "identical"), rows(1e4))
  report_ratio("  for identical peers", function() update(proven, block), function() exp(block))
  bench_watched_groups()
  waiting <- lapply(c(10000, 10), function(n) update(monitor, rows(n)[, -12]))
  row <- row[-12]
  report_ratio(
    "Monitor waiting with 10,000 rows / with 10", one_row(waiting[[1]]), one_row(waiting[[2]])
  )
}

bench_watched_groups <- function() {
  moments <- function(times, groups) {
    rows <- expand.grid(at = times, id = paste0("s", 1:12), host = seq_len(groups))
    cbind(rows, value = rnorm(nrow(rows)))
  }
  feed <- function(watch, rows, ...) update(watch, value ~ id, rows, time = "at", ...)
  watches <- lapply(c(10000, 1000), function(groups) {
    feed(oht_watch(), moments(1:22, groups), by = "host")
  })
  rows <- lapply(c(10000, 1000), moments, times = 23)
  grouped <- function(i) function() feed(watches[[i]], rows[[i]], by = "host")
  single <- feed(oht_watch(), moments(1:22, 1))
  parts <- split(rows[[2]], rows[[2]]$host)
  report_ratio(
    "One moment of 1,000 groups of 12 / a loop over 1,000 watches", grouped(2),
    function() lapply(parts, feed, watch = single)
  )
  report_ratio("  10,000 groups / 1,000: time", grouped(1), grouped(2))
  sizes <- vapply(watches, utils::object.size, 0)
  report(
    "  10,000 groups / 1,000: size", sizes[1] / sizes[2],
    paste(round(sizes / 2^20), "MB", collapse = " / ")
  )
}

bench_calibrate <- function(folder) {
  day <- disk_day(folder)
  calibrate <- function() suppressWarnings(oht_calibrate(design_sequential(20), day, threads = 2))
  report("Calibrating a sequential design on a disk day, s", time_each(list(calibrate)))
}

bench_backtest <- function(folder) {
  day <- disk_day(folder)
  days <- lapply(stats::setNames(nm = 1:50), function(i) day[, sample(ncol(day))])
  tried <- function(...) {
    function() oht_backtest(days, faults = list(times = c(1.1, 1.2, 1.5)), runs = 50, ...)
  }
  four_times <- function(judge) function() for (round in 1:4) lapply(days, judge)
  report_ratio("A backtest of 50 disk days / its 200 tests", tried(), four_times(oht_test))
  report_ratio(
    "The same for a watch", tried(watch = oht_watch()),
    four_times(function(x) update(oht_watch(), x))
  )
  groups <- lapply(stats::setNames(nm = 1:2000), function(i) {
    random_matrix(100, 12) + rep(c(3 * (i %% 10 == 0), 0), c(100, 1100))
  })
  fleet <- oht_groups(groups)
  file <- tempfile(fileext = ".html")
  report_ratio(
    "The report of 2,000 groups / that of one result", function() oht_report(fleet, file),
    function() oht_report(fleet[[10]], file)
  )
  report("Its size, MB", file.size(oht_report(fleet, file)) / 1e6)
}
