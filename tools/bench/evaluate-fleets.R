# Fleets: units over periods, and false alarms over many groups.

# Thirty days of twelve units with these standing offsets.
units_with <- function(offsets) {
  rows <- expand.grid(at = 1:50, id = 1:12, day = 1:30)
  rows$value <- rnorm(nrow(rows), offsets[rows$id])
  oht_units(oht_groups(value ~ id, rows, by = "day"), "day")
}

evaluate_units <- function(runs) {
  share <- function(run) 100 * rowMeans(rbind(simplify2array(in_parallel(seq_len(runs), run))))
  alarms <- vapply(c(0, 0.3, 1), function(sd) {
    share(function(run) any(units_with(rnorm(12, sd = sd))$outlier))
  }, 0)
  mild <- share(function(run) {
    units <- units_with(0.6 * (1:12 == 1))
    c(identical(units$sequence[units$outlier], "1"), units$named[units$sequence == "1"] / 30)
  })
  show(paste("Percent of", runs, "fleets"), cbind(percent = c(
    stats::setNames(alarms, paste("a false name, with standing offsets of sd", c(0, 0.3, 1))),
    `a unit that is 0.6 sd high is named alone` = mild[1],
    `of its days, those on which it is named` = mild[2]
  )))
}

# Fleets of 2,000 groups of 100 readings, with offsets of 0.1 standard deviations.
evaluate_fleets <- function(runs) {
  named <- function(fleet, ...) glance(oht_groups(fleet, ..., threads = 1))$n_outliers > 0
  rows <- lapply(c(`12 sequences` = 12, `4 sequences` = 4), function(m) {
    each <- simplify2array(in_parallel(seq_len(runs), function(run) {
      fleet <- healthy_fleet(2000, 100, m)
      healthy <- c(
        false_fdr = any(named(fleet, control = "fdr")),
        false_any = any(named(fleet, control = "any"))
      )
      for (group in 1:20) fleet[[group]][, 1] <- fleet[[group]][, 1] + 2
      found <- function(...) sum(named(fleet, ...)[1:20])
      c(
        100 * healthy,
        found_fdr = found(control = "fdr"), found_any = found(control = "any"),
        found_fdr_without_borrow = found(control = "fdr", borrow = FALSE)
      )
    }))
    rowMeans(each)
  })
  show(
    paste("Percent of", runs, "healthy fleets with a name; found of 20"), do.call(rbind, rows)
  )
}
