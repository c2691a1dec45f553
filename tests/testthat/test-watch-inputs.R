# What a watch sees early, and the kinds of data that it shares with the test.

test_that("a young watch sees a plain step, and an old one doubled noise", {
  set.seed(1)
  delay <- function(change, at) {
    x <- matrix(rnorm(10 * (at + 400)), ncol = 10)
    x[-(1:at), 1] <- change(x[-(1:at), 1])
    min(watched(x + 5 * sin(row(x) / 20))$episodes$alarm - at, 400)
  }
  expect_lte(median(replicate(9, delay(function(v) v + 3, 60))), 40)
  expect_lte(median(replicate(9, delay(function(v) 2 * v, 500))), 300)
})

test_that("a fault of any kind that was there from the start is named, with plain figures", {
  set.seed(2)
  x <- 50 + peers(300)
  kinds <- list(
    higher = function(v) v + 8, wider = function(v) 50 + 6 * (v - 50),
    stuck = function(v) 0 * v + 50
  )
  for (kind in names(kinds)) {
    events <- watched(with_first(x, kinds[[kind]]))$events
    expect_identical(c(events$sequence, events$direction), c("s1", kind))
    expect_close(events$expected, 50, 1)
  }
})

test_that("machines that cycle each in its own rhythm raise no alarm", {
  set.seed(3)
  alarms <- replicate(10, {
    x <- replicate(
      10, 900 * ((1:900 / runif(1, 50, 70) + runif(1)) %% 1 < 0.4) + rnorm(900, 100, 20)
    )
    nrow(watched(x)$episodes)
  })
  expect_lte(sum(alarms > 0), 1)
})

test_that("the unchanged are not blamed when most peers change together", {
  set.seed(4)
  x <- 50 + peers(1000, 8)
  x[601:1000, 1:5] <- x[601:1000, 1:5] + 50
  expect_identical(nrow(watched(x)$episodes), 0L)
})

test_that("among steady sensors, a move to a neighbour's rounded value is no fault", {
  x <- matrix(rep(c(35, 35, 35, 36, 36, 35), each = 600), 600)
  x[301:600, 1] <- 36
  expect_identical(nrow(watched(x)$episodes), 0L)
  x[301:600, 1] <- 41
  expect_identical(watched(x)$outliers, "1")
})

test_that("a print gives the figures of now", {
  set.seed(5)
  x <- with_first(50 + peers(900), in_rows(301:900, function(v) v + 20))
  x[701:900, ] <- x[701:900, ] + seq(0, 30, length.out = 200)
  expect_match(printed(watched(x)), "9[678].[0-9] against 7[678].[0-9] expected")
})

test_that("a covariate explains its effect, and hides no fault", {
  set.seed(6)
  rows <- as_feed(peers(700, 8))
  late <- rows$at > start_time + 15 * 500
  rows$load <- runif(nrow(rows)) + 0.7 * (rows$id == "s2" & late) * runif(nrow(rows))
  rows$load <- pmin(rows$load, 1)
  rows$value <- rows$value + 40 * rows$load + 6 * (rows$id == "s1" & late)
  expect_false("s1" %in% feed_to(oht_watch(), rows)$outliers)
  expect_identical(feed_to(oht_watch(), rows, adjust = ~load)$outliers, "s1")
})

test_that("categories, histograms and fractional events are watched", {
  set.seed(7)
  rows <- expand.grid(at = 1:600, id = paste0("s", 1:6))
  bad <- rows$id == "s1" & rows$at > 400
  rows$value <- ifelse(runif(3600) < ifelse(bad, 0.6, 0.05), "failed", "ok")
  expect_identical(feed_to(oht_watch(), rows)$outliers, "s1")
  rows$value <- rpois(3600, ifelse(bad, 16, 4)) / 60
  expect_identical(feed_to(oht_watch(), transform(rows, n = 33.3), exposure = n)$outliers, "s1")
  buckets <- merge(rows[c("at", "id")], data.frame(value = c(0.1, 1, Inf), due = c(900, 90, 10)))
  slow <- buckets$id == "s1" & buckets$at > 400 & buckets$value == Inf
  buckets$n <- rpois(nrow(buckets), buckets$due + 40 * slow)
  episodes <- feed_to(oht_watch(), buckets, weights = n)$episodes
  expect_identical(unique(paste(episodes$sequence, episodes$direction)), "s1 higher")
  expect_close(episodes$start[1], 401, 3)
})

test_that("a baseline may be a condition, and a group's name stands for its sequences", {
  host <- subset(disks, host == "A")
  early <- host$day < "2025-03-07"
  fed <- function(watch, rows, ...) quiet_update(watch, temp ~ disk, rows, time = "at", ...)
  expect_identical(
    quiet_update(
      oht_watch(), temp ~ disk, host, time = "at", baseline = day < "2025-03-07"
    )$episodes,
    fed(fed(oht_watch(), host[early, ], baseline = TRUE), host[!early, ])$episodes
  )
  watch <- quiet_update(oht_watch(), latency ~ disk, disks, time = "at", by = "host")
  expect_identical(oht_mute(watch, "A")$problems$host, factor(rep("A", 8), levels(disks$host)))
})

test_that("a time as text is in the readings' zone, and each silence has its own time", {
  set.seed(8)
  rows <- as_feed(peers(300, 8))
  gone <- rows$at > start_time + c(3000, 1500, rep(1e6, 6))[match(rows$id, paste0("s", 1:8))]
  attr(rows$at, "tzone") <- "America/New_York"
  watch <- feed_to(oht_watch(), rows[!gone, ])
  expect_match(printed(watch), "s1 \\(silent\\), since 2024-04-30 20:50")
  expect_match(printed(watch), "s2 \\(silent\\), since 2024-04-30 20:25")
  expect_identical(
    oht_mute(watch, "s3", "2024-05-01 08:00"),
    oht_mute(watch, "s3", as.POSIXct("2024-05-01 08:00", "America/New_York"))
  )
})
