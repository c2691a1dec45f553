# The e-detector of docs/watch.md in plain R, up to its first alarm.
plain_detector <- function(x, every) {
  capital <- matrix(0, ncol(x), 8)
  scale <- 0
  for (row in seq_len(nrow(x))) {
    gaps <- x[row, ] - median(x[row, ])
    sizes <- pmin(1.25 * abs(gaps), if (scale > 0) 4 * scale else Inf)
    scale <- scale + (mean(sizes) - scale) / min(row, 32)
    u <- pmin(pmax(gaps / scale, -4), 4)
    w <- exp(cbind(outer(u, c(-0.5, -1, -2, 0.5, 1, 2)), 3 / 8 * u^2, -3 / 2 * u^2))
    capital <- (capital + 1 / length(capital)) * sweep(w, 2, colMeans(w), "/")
    if (max(rowSums(capital)) >= every) break
  }
  list(capital = capital, row = row, sequence = which.max(rowSums(capital)))
}

proven <- function(x, ...) watched(x, peers = "identical", ...)

test_that("the proven watch is the e-detector of its page", {
  set.seed(1)
  for (change in list(function(v) v + 1, function(v) v - 2, function(v) 3 * v)) {
    x <- matrix(rnorm(400 * 7), 400)
    x[101:400, 3] <- change(x[101:400, 3])
    x <- x + 5 * sin(1:400 / 9)
    plain <- plain_detector(x, 1e6)
    first <- proven(x)$episodes[1, ]
    expect_equal(c(as.integer(first$sequence), first$alarm), c(plain$sequence, plain$row))
    fields <- proven(x[1:100, ])$state[[1]]$sensors$fields
    expect_equal(
      unname(t(fields[paste0("capital.", 1:8), ])), plain_detector(x[1:100, ], 1e6)$capital
    )
  }
})

test_that("its false alarms are as rare as promised, for any law and load, and beside an episode", {
  set.seed(2)
  n <- 20000
  laws <- list(rcauchy, function(n) rbinom(n, 1, 0.1), rlnorm)
  for (law in laws) {
    x <- matrix(law(6 * n), n) * exp(sin(1:n / 50))
    expect_lte(nrow(proven(x, false_alarm_every = 200)$episodes), n / 200)
    x[, 1] <- 1e6 + rnorm(n)
    others <- setdiff(proven(x, false_alarm_every = 200)$episodes$sequence, "1")
    expect_gt(length(others), 0)
    expect_lte(sum(proven(x, false_alarm_every = 200)$episodes$sequence != "1"), n / 200)
  }
})

test_that("it has the episodes, recoveries, mutes, groups and plots of any watch", {
  set.seed(3)
  x <- matrix(rnorm(9000), 900, dimnames = list(NULL, paste0("s", 1:10)))
  x[c(11:150, 601:900), 1] <- x[c(11:150, 601:900), 1] + 4
  watch <- proven(x)
  expect_identical(watch$events$event, c("alarm", "recovered", "alarm"))
  expect_close(c(watch$episodes$start, watch$episodes$end[1]), c(11, 601, 151), 3)
  expect_match(printed(watch), "proven for at most one false alarm")
  expect_s3_class(autoplot(watch), "ggplot")
  by_parts <- Reduce(
    update, list(x[1:7, ], x[8:620, ], x[621:900, ]), oht_watch(peers = "identical")
  )
  expect_identical(by_parts[c("episodes", "state")], watch[c("episodes", "state")])
  expect_identical(nrow(update(oht_accept(watch, "s1"), x[601:900, ])$events), 0L)
  muted <- oht_mute(proven(x[1:600, ]), "s1", until = 801)
  expect_gt(update(muted, x[601:900, ])$episodes$alarm[2], 800)
  hosts <- rbind(cbind(as_feed(x), host = "a"), cbind(as_feed(x[, -1]), host = "b"))
  expect_identical(feed_to(oht_watch(peers = "identical"), hosts, by = "host")$outliers, "a:s1")
})

test_that("it refuses what would break its proof", {
  rows <- transform(as_feed(peers(30)), n = 10, k = 1)
  watch <- oht_watch(peers = "identical")
  expect_error(feed_to(watch, rows, baseline = TRUE), "no proof with `baseline`")
  expect_error(update(watch, k ~ id, rows, time = "at", exposure = n), "no proof with `exposure`")
})
