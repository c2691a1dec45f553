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
    each <- simplify2array(in_parallel(days, function(day) {
      n <- nrow(day$x)
      rows <- (floor(from * n) + 1):floor(n * if (from > 0.5) 1 else from + 0.1)
      result <- oht_test(with_fault(day, rows, function(x) factor * x))
      starts <- result$episodes$start[result$episodes$sequence == day$disk]
      c(identical(setdiff(result$outliers, day$ignored), day$disk), abs(starts[1] - rows[1]))
    }))
    c(alone = 100 * mean(each[1, ]), error_of_start = median(each[2, ], na.rm = TRUE))
  }, grid$factor, grid$from))
  rownames(table) <- paste(grid$factor, "times,", ifelse(grid$from > 0.5, "last 30%", "middle 10%"))
  show(paste("Percent named alone, of", length(days), "disk-days"), table)
}
