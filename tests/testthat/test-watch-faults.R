# Faults other than a shift, and the word of whoever runs the watch.

feed_with <- function(change, draw = rnorm) {
  x <- matrix(draw(8000), 1000)
  x[501:1000, 3] <- change(x[501:1000, 3])
  x
}

test_that("a watch sees more noise, bursts and failures, and they stay open", {
  set.seed(1)
  feeds <- list(
    feed_with(function(x) 4 * x), feed_with(function(x) x + 8 * (runif(500) < 0.15)),
    feed_with(function(x) rbinom(500, 1, 0.4), function(n) rbinom(n, 1, 0.005))
  )
  for (x in feeds) {
    episodes <- update(oht_watch(), x)$episodes
    expect_identical(episodes$sequence, "3")
    expect_true(episodes$alarm > 500 && episodes$alarm < 650 && is.na(episodes$end))
  }
})

test_that("a baseline ends an open episode", {
  set.seed(2)
  watch <- update(oht_watch(), feed_with(function(x) x + 6))
  raised <- function() matrix(rnorm(2400, rep(6 * (1:8 == 3), each = 300)), 300)
  expect_identical(watch$outliers, "3")
  watch <- update(watch, raised(), baseline = TRUE)
  expect_identical(watch$events$event, "recovered")
  expect_identical(update(watch, raised())$outliers, character())
})

test_that("another variable is refused, and a counter raises no alarm", {
  set.seed(3)
  rows <- data.frame(id = rep(1:6, each = 200), a = rlnorm(1200), b = 0)
  expect_error(update(update(oht_watch(), a ~ id, rows), b ~ id, rows), "Give the same ones")
  rows$a <- ave(rows$a, rows$id, seq_len(1200) > 1100, FUN = cumsum)
  expect_identical(update(oht_watch(), a ~ id, rows)$outliers, character())
})

test_that("saving writes through a link whose target is not there yet", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  file.symlink("target.rds", file.path(folder, "link.rds"))
  oht_save(1:3, file.path(folder, "link.rds"))
  expect_identical(readRDS(file.path(folder, "target.rds")), 1:3)
})

test_that("groups whose names run together stay apart", {
  rows <- expand.grid(t = 1:30, id = 1:4, site = c("a:b", "a"), stringsAsFactors = FALSE)
  rows <- transform(rows, host = ifelse(site == "a", "b:c", "c"), v = sin(seq_along(t)))
  watch <- update(oht_watch(), v ~ id, rows, time = "t", by = c("site", "host"))
  expect_length(unique(watch$sequences), 8)
})

test_that("a gross step is seen at whichever of the first rows it comes", {
  set.seed(31)
  for (onset in c(4, 12, 20, 24, 28, 36)) {
    x <- matrix(rnorm(1600), 200)
    x[onset:200, 1] <- x[onset:200, 1] + 10
    episodes <- tidy(update(oht_watch(), x))
    expect_identical(episodes$sequence, "1", label = paste("from row", onset))
    expect_lte(abs(episodes$start - onset), 3)
  }
})

test_that("one episode among two equal populations makes no majority of the other", {
  set.seed(32)
  x <- matrix(rnorm(4800), 600) + rep(c(0, 30), each = 2400)
  x[401:600, 3] <- x[401:600, 3] + 8
  expect_identical(update(oht_watch(), x)$outliers, "3")
})
