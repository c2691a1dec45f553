# How often the default test is right, beside three common rules.
#
#   Rscript tools/bench/evaluate.R [folder with the public data] [runs]
#
# docs/evaluation.md says which files the folder holds.

source("tools/setup.R")
use_outseq()
source("tools/bench/cases.R")
source("tools/bench/rivals.R")
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[1]
runs <- if (length(arguments) > 1) as.integer(arguments[2]) else 300
options(outseq.progress = FALSE, width = 120)

by_outseq <- function(...) {
  function(case) {
    result <- suppressMessages(
      outseq::oht_test(case$x, center = isTRUE(case$center), ...)
    )
    result$outliers
  }
}

by_rival <- function(rule) {
  function(case) {
    x <- case$x
    if (isTRUE(case$center)) {
      wide <- do.call(cbind, x)
      centred <- wide - apply(wide, 1, median, na.rm = TRUE)
      varies <- rowSums(centred != 0, na.rm = TRUE) > 0
      x <- as.list(as.data.frame(centred[varies, ]))
    }
    rule(x)
  }
}

methods <- list(
  outseq = by_outseq(), DBSCAN = by_rival(rule_dbscan),
  MAD = by_rival(rule_mad), `Kruskal-Wallis` = by_rival(rule_kruskal)
)

count_right <- function(cases, methods) {
  vapply(methods, function(method) {
    sum(vapply(cases, function(case) {
      setequal(setdiff(method(case), case$ignore), case$odd)
    }, NA))
  }, 0)
}

share_right <- function(generators, runs, methods) {
  t(vapply(generators, function(generate) {
    count_right(replicate(runs, generate(), simplify = FALSE), methods) / runs
  }, double(length(methods))))
}

show <- function(title, table) {
  cat("\n", title, "\n", sep = "")
  print(table, digits = 3, quote = FALSE)
}

set.seed(1)
show(
  paste("Share of exactly right answers,", runs, "runs of 10 sequences"),
  share_right(synthetic_cases, runs, methods)
)
healthy <- null_cases()
long <- endsWith(names(healthy), "5,000")
for (part in list(list(!long, 2 * runs), list(long, ceiling(runs / 6)))) {
  show(
    paste("Share of false alarms,", part[[2]], "runs"),
    1 - share_right(healthy[part[[1]]], part[[2]], methods)
  )
}

exact_runs <- ceiling(runs * 20 / 3)
alarms <- 1 - share_right(
  list(
    normal = synthetic(30), Cauchy = synthetic(30, rcauchy),
    counts = synthetic(30, function(n) rpois(n, 2))
  ),
  exact_runs, list(by_outseq(peers = "identical"))
)
show(paste("False alarms with identical peers,", exact_runs, "runs"), alarms)

if (is.na(folder) || !dir.exists(folder)) {
  cat("\nNo folder of data was given, so the real cases are left out.\n")
  quit()
}

disks <- disk_cases(folder)
faulty <- lengths(lapply(disks, `[[`, "odd")) > 0
# This disk is truly unlike its peers, but faster, and so has no label.
fast_ignored <- Map(function(case, name) {
  c(case, list(ignore = if (startsWith(name, "A29_")) "disk12"))
}, disks[!faulty], names(disks)[!faulty])
methods$greater <- by_outseq(alternative = "greater")
show("Disk days exactly right", rbind(
  `faulty, of 14` = count_right(disks[faulty], methods),
  `healthy, of 200` = count_right(disks[!faulty], methods),
  `healthy, the fast disk aside` = count_right(fast_ignored, methods)
))

methods$greater <- NULL
methods$identical <- by_outseq(peers = "identical")
others <- c(
  list(solar = solar_case(folder), plant = plant_case(folder)),
  wafer_cases(folder)
)
show("Found / true outliers + false ones", t(vapply(others, function(case) {
  vapply(methods, function(method) {
    right <- method(case) %in% case$odd
    paste0(sum(right), "/", length(case$odd), " + ", sum(!right))
  }, "")
}, character(length(methods)))))
