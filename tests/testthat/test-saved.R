test_that("objects saved in every format still work", {
  files <- list.files(test_path("fixtures"), "^format-", full.names = TRUE)
  expect_gte(length(files), 5)
  x <- saved_data()
  for (saved in lapply(files, readRDS)) {
    expect_match(printed(saved$design), "for 4 similar peers")
    expect_identical(oht_test(x[, -5], design = saved$design)$outliers, "b")
    expect_match(printed(summary(saved$result)), "b \\(?higher")
    expect_identical(levels(autoplot(saved$result)$data$group)[2], "b")
    # From format 4 on, the default rule has no scores, and keeps its design as it was given.
    expect_equal(tidy(oht_test(x, design = saved$result$design))$score, tidy(saved$result)$score)
    for (monitor in saved[c("monitor", "laplace_monitor")]) {
      resumed <- update(update(monitor, x[11, 3:5]), x[12:40, ])
      whole <- oht_test(x, design = monitor$design)
      expect_close(c(resumed$n_used, resumed$evidence), c(whole$n_used, whole$evidence))
    }
    rest <- oht_sketch(x[-(1:10), ], kernel = kernel_gaussian(1))
    expect_close(
      oht_scores(c(saved$sketch, rest))$h, oht_scores(x, kernel = kernel_gaussian(1))$h
    )
  }
})

uses <- list(
  design = function(x) oht_test(saved_data(), design = x),
  result = function(x) list(printed(x), autoplot(x, "witness")),
  monitor = function(x) update(x, saved_data()),
  laplace_monitor = function(x) update(x, saved_data()),
  sketch = function(x) oht_test(c(x, x), design = design_fixed(0.1))
)

test_that("a newer format asks for a newer package", {
  saved <- saved_objects()
  for (kind in names(uses)) {
    saved[[kind]]$format_version <- format_version + 1L
    expect_error(uses[[kind]](saved[[kind]]), "newer version")
  }
})

test_that("damaged sums are an error", {
  saved <- saved_objects()
  damages <- list(function(x) x[-1], function(x) NULL, function(x) x * NA, as.character)
  for (damage in damages) {
    for (part in names(saved$sketch$sums$features)) {
      sketch <- saved$sketch
      sketch$sums$features[[part]] <- damage(sketch$sums$features[[part]])
      expect_error(uses$sketch(sketch), "damaged")
      expect_error(oht_scores(sketch), "damaged")
      monitor <- saved$monitor
      monitor$state$run$sums <- sketch$sums
      expect_error(uses$monitor(monitor), "damaged")
    }
    monitor <- saved$laplace_monitor
    monitor$state$seen$values <- damage(monitor$state$seen$values)
    expect_error(uses$monitor(monitor), "damaged")
  }
})

leaf_paths <- function(x, path = integer()) {
  if (!is.list(x) || length(x) == 0) return(list(path))
  inner <- lapply(seq_along(x), function(i) leaf_paths(x[[i]], c(path, i)))
  do.call(c, inner)
}

replace_leaf <- function(x, path, value) {
  kept <- attributes(x)
  x <- unclass(x)
  x[path[1]] <- list(if (length(path) == 1) value else replace_leaf(x[[path[1]]], path[-1], value))
  `attributes<-`(x, kept)
}

# "works", or the kind of the package's error or warning. Any other condition is given in full.
outcome_of <- function(code) {
  tryCatch({
    suppressMessages(code, "outseq_message")
    "works"
  }, condition = function(condition) {
    if (!startsWith(class(condition)[1], "outseq_")) return(conditionMessage(condition))
    sub(".*_", "", class(condition)[1])
  })
}

test_that("no damage to any field crashes R, or harms the intact object", {
  saved <- saved_objects()
  junk <- list(NULL, NA, -1, 0, 1e18, 2^31, Inf, "a", list(), double(), 1:1000)
  set.seed(1)
  for (kind in c("design", "monitor", "laplace_monitor", "sketch")) {
    before <- uses[[kind]](saved[[kind]])
    outcomes <- unlist(lapply(leaf_paths(saved[[kind]]), function(path) {
      lapply(sample(junk, min(length(junk), n_cases(3))), function(value) {
        outcome_of(uses[[kind]](replace_leaf(saved[[kind]], path, value)))
      })
    }))
    expected <- c("works", "object", "argument", "data", "limit", "finished")
    expect_identical(setdiff(outcomes, expected), character(), info = kind)
    expect_true("object" %in% outcomes)
    expect_identical(uses[[kind]](saved[[kind]]), before)
  }
})

test_that("a saved watch goes on without a false event, in every format", {
  feed <- saved_feed()
  for (format in 1:5) {
    watch <- readRDS(test_path("fixtures", paste0("fleet-and-watch-", format, ".rds")))$watch
    expect_identical(watch$outliers, "b")
    expect_identical(tidy(watch), watch$episodes)
    expect_match(printed(watch), "b higher since 2025-01-01 04:41")
    resumed <- update(watch, feed[301:400, ], time = "at")
    expect_identical(resumed$events$event, "recovered")
    expect_identical(resumed$episodes$start, feed$at[c(101, 281)])
    expect_identical(resumed$episodes$end, feed$at[c(151, 341)])
    expect_s3_class(autoplot(watch), "ggplot")
  }
})

expect_saved_fleet_works <- function(saved) {
  feed <- saved_feed()
  more <- oht_groups(cbind(feed[171:270, ], part = "later"), by = "part", time = "at")
  expect_identical(glance(c(saved$fleet, more))$decision, c("none", "outliers", "none"))
  expect_match(printed(saved$fleet), "odd b higher")
  expect_identical(saved$fleet[["odd"]]$outliers, "b")
  expect_match(printed(summary(saved$result)), "b higher since 01:41")
  expect_s3_class(autoplot(saved$result), "ggplot")
  units <- oht_units(saved$fleet, "part")
  expect_identical(units$sequence[units$outlier], "b")
  expect_identical(sum(augment(saved$result)$.odd), 30L)
}

test_that("a saved fleet and result of the views still work, in every format", {
  for (format in 1:4) {
    expect_saved_fleet_works(
      readRDS(test_path("fixtures", paste0("fleet-and-watch-", format, ".rds")))
    )
  }
})

test_that("a damaged watch is an error or goes on, and never crashes R", {
  watch <- saved_fleet_and_watch()$watch
  rows <- saved_feed()[301:340, ]
  before <- update(watch, rows, time = "at")
  set.seed(2)
  state <- watch$state[[1]]
  with_fields <- function(part, fields) {
    watch$state[[1]][[part]]$fields <- fields
    outcome_of(update(watch, rows, time = "at"))
  }
  for (part in setdiff(names(state), "queue")) {
    fields <- state[[part]]$fields
    expect_identical(with_fields(part, cbind(fields, 1)), "object")
    expect_identical(with_fields(part, unname(fields)), "object")
    expect_identical(with_fields(part, rbind(fields, unknown = 1)), "object")
    for (place in seq_len(nrow(fields))) {
      for (value in sample(c(NA, -1, 1e300, -Inf, 0.5), 2)) {
        outcome <- with_fields(part, replace(fields, place, value))
        expect_true(outcome %in% c("works", "object"), info = paste(part, place, value, outcome))
      }
    }
  }
  expect_identical(update(watch, rows, time = "at"), before)
  watch$format_version <- format_version + 1L
  expect_error(update(watch, rows, time = "at"), "newer version")
})

test_that("a watch's state is read by name, in any order", {
  watch <- saved_fleet_and_watch()$watch
  shuffled <- watch
  for (part in c("clock", "members", "shared", "sensors")) {
    fields <- watch$state[[1]][[part]]$fields
    shuffled$state[[1]][[part]]$fields <- fields[rev(rownames(fields)), , drop = FALSE]
  }
  rows <- saved_feed()[301:400, ]
  expect_identical(update(shuffled, rows, time = "at"), update(watch, rows, time = "at"))
})

kinds <- readRDS(test_path("fixtures", "kinds-3.rds"))

test_that("a muted watch of rates goes on as it did in 0.4.0", {
  rows <- subset(saved_rows(), t > 120)
  resumed <- update(kinds$muted_rates, k ~ id, rows, time = "t", exposure = n)
  then <- kinds$said$rates_went_on
  told <- c("sequence", "event", "episode", "direction")
  expect_equal(resumed$events[told], then$events[told])
  expect_equal(resumed$episodes, then$episodes)
  # The rule for a recovery is no longer that of 0.4.0.
  expect_close(resumed$events$time, then$events$time, 1.5)
  expect_equal(resumed$events$value, then$events$value, tolerance = 0.05)
  expect_match(printed(kinds$muted_rates), "e \\(muted\\)")
})

test_that("objects of every kind that 0.4.0 saved tell what they told then", {
  for (name in names(kinds$said$tidy)) {
    then <- kinds$said$tidy[[name]]
    expect_equal(tidy(kinds[[name]])[names(then)], then, info = name)
    expect_gt(nchar(printed(kinds[[name]])), 50)
    if (name != "bets") {
      expect_s3_class(ggplot2::ggplot_build(autoplot(kinds[[name]])), "ggplot_built")
    }
  }
  results <- lapply(kinds$fleet, `[`, c("outliers", "reasons", "episodes", "notes"))
  expect_equal(results, kinds$said$fleet_results)
  expect_identical(oht_units(kinds$lean_fleet)$outlier, kinds$units$outlier)
  rows <- subset(saved_rows(), t > 120)
  joined <- c(kinds$fleet, oht_groups(v ~ id, rows, by = "day", time = "t"))
  expect_identical(oht_units(joined)$named[1], 5L)
})

test_that("a monitor of bets that 0.4.0 saved goes on, among identical peers", {
  resumed <- update(kinds$bets, mild ~ id, subset(saved_rows(), t > 20))
  expect_identical(resumed$outliers, kinds$said$bets_went_on$outliers)
  expect_identical(resumed$setting$peers, "identical")
  # The bar for a set is now lower.
  expect_lte(resumed$n_used, kinds$said$bets_went_on$n_used)
})
