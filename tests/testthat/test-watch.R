test_that("it alarms with the onset, reports recovery, and alarms again", {
  set.seed(1)
  x <- with_first(peers(900), in_rows(c(201:350, 601:900), function(x) x + 6))
  watch <- watched(x)
  expect_identical(watch$outliers, "s1")
  expect_identical(watch$events$event, c("alarm", "recovered", "alarm"))
  expect_close(c(watch$episodes$start, watch$episodes$end[1]), c(201, 601, 351), 3)
  expect_identical(is.na(tidy(watch)$end), c(FALSE, TRUE))
  expect_match(
    printed(watch), "^1 of 10 sequences differs from the rest now s1 higher since row 60."
  )
  expect_identical(nrow(update(watch, x[900, ] + 0.1)$events), 0L)
})

test_that("a gross fault is seen sooner than a mild one, and each kind has its name", {
  set.seed(2)
  x <- peers(900)
  first <- function(change, ...) watched(with_first(x, in_rows(301:900, change)), ...)$episodes[1, ]
  delays <- vapply(c(30, 4, 1.8), function(by) first(function(x) x + by)$alarm - 300, 0)
  expect_true(all(diff(delays) > 0) && delays[1] <= 8 && delays[2] <= 30)
  expect_identical(first(function(x) x - 4)$direction, "lower")
  expect_identical(first(function(x) 10 * x)$direction, "wider")
  expect_identical(
    unlist(first(function(x) x[1])[c("direction", "start")]), c(direction = "stuck", start = "301")
  )
  expect_true(is.na(first(function(x) x - 4, alternative = "greater")$alarm))
  expect_lt(
    first(function(x) x + 4, false_alarm_every = 1000)$alarm, first(function(x) x + 4)$alarm
  )
})

test_that("slow noise delays a gross alarm only if its tails are heavy too", {
  set.seed(21)
  x <- replicate(10, ar1(900, 0.9))
  late <- function(x) {
    watched(with_first(x, in_rows(601:900, function(v) v + 12 * sd(x))))$episodes$alarm - 600
  }
  expect_lte(late(x), 4)
  expect_true(late(exp(x)) %in% 5:40)
})

test_that("a fault does not recover when the load drops to where its model has not been", {
  set.seed(23)
  ended <- replicate(10, {
    x <- pmin(97 + 3 * peers(1200), 100)
    x <- with_first(x, in_rows(801:1200, function(v) v + 36)) * rep(c(3, 1), c(959, 241))
    watched(x)$episodes$end[1]
  })
  expect_identical(as.double(ended), rep(NA_real_, 10))
})

test_that("short bursts of a sequence that stands apart are no further episodes", {
  set.seed(24)
  x <- with_first(peers(1500), function(v) v + 8)
  x[c(outer(1:4, c(500, 800, 1100), `+`)), 1] <- 17
  expect_identical(nrow(watched(x)$episodes), 1L)
  x[1301:1500, 1] <- x[1301:1500, 1] + 30
  expect_identical(nrow(watched(x)$episodes), 2L)
})

test_that("a coarse sensor that repeats most readings is seen to stick", {
  set.seed(22)
  cycle <- 5 * sinpi(seq_len(2000) / 24)
  x <- round(cbind(cycle / 2, replicate(5, 2 * cycle)) + rnorm(12000, sd = 0.1))
  expect_gt(mean(diff(x[, 1]) == 0), 0.5)
  # It swings a quarter as far as its peers from the start, which a baseline shows to be healthy.
  watch <- update(oht_watch(), x[1:100, ], baseline = TRUE)
  expect_identical(nrow(update(watch, x[-(1:100), ])$episodes), 0L)
  x[1001:2000, 1] <- x[1000, 1]
  expect_true("stuck" %in% update(watch, x[-(1:100), ])$episodes$direction)
})

test_that("healthy feeds raise no alarm", {
  set.seed(3)
  n <- n_cases(12000)
  load <- 3 * sin(seq_len(n) / 24) + 2 * ar1(n, 0.95)
  offsets <- rep(rnorm(10, sd = 2), each = n)
  feeds <- list(
    replicate(10, ar1(n, 0.9)), exp(peers(n)), matrix(rpois(10 * n, 0.5), n), peers(n) + offsets,
    peers(n) + load, exp(load / 3 + peers(n) / 10),
    (50 + peers(n) + offsets) * (1 + 9 * (seq_len(n) %/% 1500 %% 2)),
    peers(n) * (seq_len(n) %% 300 > 120), matrix(7, 500, 4)
  )
  for (x in feeds) expect_identical(nrow(watched(x)$episodes), 0L)
})

test_that("a load that jumps and stays raises no alarm, and hides no fault", {
  set.seed(12)
  n <- 8000
  for (offset in c(0.3, 2)) {
    usual <- 50 + peers(n) + rep(offset * qnorm(ppoints(10)), each = n)
    usual[, 10] <- usual[, 10] + offset
    for (jump in c(10, 100, 0.001)) {
      load <- rep(c(1, jump), each = 2000)
      expect_identical(watched(usual * load)$episodes$sequence, character())
    }
    faulty <- with_first(usual, in_rows(6101:n, function(x) x - 20))
    expect_identical(watched(faulty * rep(c(1, 10), each = 2000))$episodes$sequence, "s1")
  }
})

test_that("levels outlast a night, and an absence while the load changes", {
  set.seed(13)
  n <- 6000
  usual <- 50 + peers(n) + rep(2 * qnorm(ppoints(10)), each = n)
  nights <- usual * pmax(0, sin(2 * pi * seq_len(n) / 1440))
  away <- usual * rep(c(1, 10), c(2000, 4000))
  away[1900:3500, c(1, 10)] <- NA
  busy <- matrix(rpois(10 * n, rep(c(0.02, 20), each = 1000)), n)
  for (x in list(nights, away, busy)) expect_identical(watched(x)$episodes$sequence, character())
  halved <- function(x, rows) watched(with_first(x, in_rows(rows, function(x) x / 2)))$episodes
  expect_identical(unique(halved(nights, 2900:n)$sequence), "s1")
  expect_identical(halved(away, 3501:n)$sequence, "s1")
})

test_that("any blocks give the same watch, also across processes", {
  set.seed(4)
  x <- with_first(peers(260, 5), in_rows(101:180, function(x) x + 7))
  whole <- watched(x)
  by_rows <- Reduce(function(watch, row) update(watch, x[row, ]), 1:260, oht_watch())
  expect_identical(by_rows[c("episodes", "state")], whole[c("episodes", "state")])
  long <- as_feed(x)
  long$at <- long$at + runif(nrow(long), 0, 5)
  long <- long[order(long$at), ][-sample(1300, 60), ]
  blocks <- split(long, findInterval(seq_len(nrow(long)), sample(nrow(long), 80) |> sort()))
  expected <- feed_to(oht_watch(), long)$episodes
  expect_identical(expected$sequence, "s1")
  expect_identical(Reduce(feed_to, blocks, oht_watch())$episodes, expected)
  skip_on_cran()
  path <- withr::local_tempfile()
  saveRDS(watched(x[1:120, ]), path)
  resumed <- in_new_process(function(path, rows) {
    library(outseq)
    update(readRDS(path), rows)
  }, path, x[-(1:120), ])
  expect_identical(resumed$episodes, whole$episodes)
})

test_that("sequences join, fall silent and return", {
  set.seed(5)
  long <- as_feed(with_first(peers(500, 6), in_rows(251:500, function(x) x + 20)))
  row <- as.double(long$at - start_time, units = "secs") / 15
  kept <- !(long$id == "s6" & row <= 100) & !(long$id == "s5" & row %in% 201:300)
  watch <- feed_to(oht_watch(), long[kept & row <= 280, ])
  expect_identical(watch$events$event, c("joined", "silent", "alarm"))
  expect_identical(c(watch$events$sequence, watch$silent), c("s6", "s5", "s1", "s5"))
  watch <- feed_to(watch, long[kept & row > 280, ])
  expect_identical(
    watch$events[1:3], data.frame(sequence = "s5", time = start_time + 15 * 301, event = "joined")
  )
  expect_identical(c(watch$outliers, watch$silent), "s1")
})

test_that("repeated and late readings are used or reported", {
  set.seed(6)
  long <- as_feed(with_first(peers(400, 6), in_rows(201:400, function(x) x + 20)))
  row <- as.double(long$at - start_time, units = "secs") / 15
  delayed <- Reduce(feed_to, split(long, (row + 30 * (long$id == "s1")) %/% 20), oht_watch())
  expect_identical(
    delayed$episodes[c("sequence", "start")],
    data.frame(sequence = "s1", start = start_time + 15 * 201)
  )
  watch <- feed_to(oht_watch(), long)
  expect_message(
    again <- update(watch, value ~ id, long[row > 390, ], time = "at"), "60 readings no newer"
  )
  expect_identical(again$state, watch$state)
  old <- data.frame(at = start_time, id = "s7", value = 1)
  expect_message(update(watch, value ~ id, old, time = "at"), "too late")
  expect_message(update(oht_watch(), c(a = 1, b = 2)), "fewer than 3 sequences")
  expect_message(update(oht_watch(), c(a = 1, b = 2, c = NA, d = 1)), "1 missing value")
})

test_that("each of several variables is watched", {
  set.seed(7)
  long <- transform(
    as_long(peers(300)), heat = c(with_first(peers(300), in_rows(151:300, function(x) x + 20)))
  )
  watch <- update(oht_watch(), cbind(value, heat) ~ id, long[long$at <= 100, ], time = at)
  watch <- update(watch, cbind(heat, value) ~ id, long[long$at > 100, ], time = at)
  expect_identical(
    unlist(tidy(watch)[c("sequence", "variable")], use.names = FALSE), c("s1", "heat")
  )
})

test_that("a bad update is an error, and leaves the watch usable", {
  set.seed(8)
  x <- peers(60, 4)
  watch <- watched(x[1:50, ])
  before <- unserialize(serialize(watch, NULL))
  bad <- list(
    c(s1 = Inf, s2 = 1), 1:2, c(s1 = "x"), c(s1 = 1, s1 = 2), NULL, list(s1 = cbind(1, 2))
  )
  for (new in bad) expect_error(update(watch, new), class = "outseq_error")
  expect_error(update(watch, value ~ id, as_long(x), time = "at"), "earlier ones had no times")
  expect_identical(update(watch, x[51:60, ]), update(before, x[51:60, ]))
  expect_error(oht_watch(false_alarm_every = 2), "`false_alarm_every`")
  expect_error(oht_watch(alpha = 0.1), "no argument `alpha`")
})

test_that("its size is bounded, whatever comes and goes", {
  set.seed(9)
  x <- with_first(peers(12000, 5), function(x) x + 20 * (seq_along(x) %/% 200 %% 2))
  watch <- watched(x, keep = 3)
  expect_identical(sum(!is.na(watch$episodes$end)), 3L)
  expect_gt(min(watch$episodes$start), 10000)
  expect_identical(lengths(watch$state), lengths(watched(x[1:30, ])$state))
  without <- quiet_update(watched(x[1:300, ]), x[, -1])
  expect_identical(without$sequences, paste0("s", 2:5))
  expect_identical(without$episodes$end, 300)
})

test_that("among few peers, a fault is neither learnt away nor blamed on the others", {
  set.seed(21)
  for (m in 3:7) {
    for (by in c(4, 30)) {
      episodes <- watched(with_first(peers(900, m), in_rows(301:900, function(x) x + by)))$episodes
      expect_identical(episodes$sequence, "s1")
      expect_identical(episodes$end, NA_real_)
    }
    apart <- peers(6000, m) + rep(seq(-3, 3, length.out = m), each = 6000)
    expect_identical(nrow(watched(apart)$episodes), 0L)
    expect_identical(nrow(watched((30 + apart) * rep(c(1, 10), each = 1500))$episodes), 0L)
  }
})

test_that("it sees a fault among constant, coarse, unlike and several odd peers", {
  set.seed(22)
  late <- 1:600 > 400
  feeds <- list(
    with_first(0 * peers(600), function(x) rpois(600, 100 * late)),
    with_first(round(30 + peers(600) / 4), function(x) x + 5 * late),
    with_first(peers(600), function(x) x + 10 * late) * rep(10^(0:9 / 3), each = 600),
    with_first(peers(600), function(x) x + 10 * late) + rep(c(0, 40), each = 3000)
  )
  for (x in feeds) {
    own <- watched(x)$episodes
    own <- own[own$sequence == "s1" & own$start > 1, ]
    expect_close(own$start, 401, 3)
    expect_lte(own$alarm, 425)
  }
  expect_identical(watched(shifted(300, 8, 1:2, 30))$outliers, c("s1", "s2"))
})

test_that("no wild moment hides a later fault", {
  set.seed(23)
  x <- with_first(peers(450), in_rows(401:450, function(x) x + 10))
  for (cells in list(cbind(1, 2), cbind(350, 1:5), cbind(350, 1:10), cbind(10, 1))) {
    episodes <- watched(replace(x, cells, -9999))$episodes
    expect_identical(episodes$sequence, "s1")
    expect_lte(episodes$alarm, 415)
  }
})

test_that("a small lasting loss is one episode through the nights, and an outage alarms again", {
  set.seed(24)
  sun <- 1000 * pmax(0, sinpi(1:2880 / 48))
  x <- with_first(sun * exp(0.03 * peers(2880)), function(x) 0.88 * x)
  x[2600:2620, 1] <- 0
  episodes <- watched(x)$episodes
  expect_identical(episodes$sequence, c("s1", "s1"))
  expect_identical(is.na(episodes$end), c(TRUE, FALSE))
  expect_close(episodes$start, c(1, 2600), 2)
})

test_that("a sequence that was odd from the start recovers when it joins its peers", {
  set.seed(25)
  watch <- watched(with_first(peers(500), in_rows(1:300, function(x) x + 20)))
  expect_identical(watch$events$event, c("alarm", "recovered"))
  expect_close(watch$episodes$end, 301, 2)
})

test_that("a baseline teaches what is healthy", {
  set.seed(26)
  x <- with_first(peers(700), function(x) x + 20 + 8 * (seq_along(x) > 600))
  taught <- update(update(oht_watch(), x[1:300, ], baseline = TRUE), x[301:700, ])
  expect_close(taught$episodes$start, 601, 2)
  expect_identical(watched(x)$episodes$start[1], 1)
})

test_that("the unit, the order of the sequences and grouping change no episode", {
  set.seed(27)
  traits <- replace(ordinary_traits, c("rows", "sequences", "variables"), list(500, c(5, 9), 1))
  for (case in seq_len(n_cases(25))) {
    rows <- stats::setNames(ordinary_data(draw_traits(traits), onset = 301), c("at", "id", "value"))
    expected <- feed_to(oht_watch(), rows)$episodes
    changed <- transform(rows[order(-xtfrm(rows$id)), ], value = 32 + 1.8 * value)
    expect_identical(feed_to(oht_watch(), changed)$episodes, expected, info = case)
    hosts <- rbind(cbind(rows, host = "a"), cbind(changed[changed$id < "s3", ], host = "b"))
    expect_identical(feed_to(oht_watch(), hosts, by = "host")$episodes[-1], expected, info = case)
  }
})

test_that("neither a night among resting peers nor a jump of the load is a recovery", {
  set.seed(28)
  fixed <- list(rows = 1200, sequences = 9, variables = 1, phi = 0, missing = "none")
  for (kind in list(c("failures", "nights"), c("rare", "nights"), c("capped", "shifts"))) {
    traits <- draw_traits(
      utils::modifyList(ordinary_traits, c(fixed, law = kind[1], load = kind[2]))
    )
    episodes <- tidy(quiet_update(oht_watch(), V1 ~ id, ordinary_data(traits, 801), time = "at"))
    expect_identical(episodes$end, NA_real_, info = kind)
  }
})
