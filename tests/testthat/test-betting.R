orders <- function(m) {
  all <- as.matrix(expand.grid(rep(list(seq_len(m)), m)))
  all[apply(all, 1, anyDuplicated) == 0, ]
}

test_that("the evidence is the help page's bound in plain R, and below the worst set's stakes", {
  set.seed(1)
  for (case in seq_len(n_cases(6))) {
    m <- pick(4:7)
    most <- sample.int((m - 1) %/% 2, 1)
    x <- with_first(matrix(pick(hard_samplers)(12 * m), 12), function(y) y + 1)
    result <- exact_test(x, design = design_sequential(max_outliers = most), alpha = 1e-12)
    last <- result$proof$path[result$proof$path$n == 12, ]
    expected <- sapply(seq_len(m), plain_stakes, x = x, most = most)
    expect_close(log(last$evidence), log(expected["bound", ]), 1e-9)
    expect_true(all(last$evidence <= expected["least", ]))
  }
})

test_that("over every order of a row, the stakes have the mean that they had before it", {
  set.seed(2)
  stakes <- function(x) {
    bets <- update(oht_monitor(design_sequential(), ncol(x), 1e-12), x)$state$run$bets
    exp(bets$against_all)
  }
  for (draw in hard_samplers) {
    past <- matrix(draw(24) + rep(c(1, 0, 0, 0), each = 6), 6)
    row <- draw(4)
    after <- apply(orders(4), 1, function(order) stakes(rbind(past, row[order])))
    expect_close(rowMeans(after) / stakes(past), rep(1, 4 * 9))
  }
  # From the start, every order of two rows gives the mean 1.
  rows <- matrix(rnorm(6), 2)
  both <- expand.grid(a = 1:6, b = 1:6)
  all <- Map(function(a, b) {
    stakes(rbind(rows[1, orders(3)[a, ]], rows[2, orders(3)[b, ]]))
  }, both$a, both$b)
  expect_close(Reduce(`+`, all) / 36, rep(1, 3 * 9))
})

test_that("a shared load raises no name, and hides none", {
  set.seed(3)
  loaded <- function(by) (shifted(150, 6, by = by) + 20) * exp(sin(1:150 / 15)) + cumsum(rnorm(150))
  test <- function(x) exact_test(x, design = design_sequential(n_max = 150), alpha = 0.2)
  runs <- n_cases(100)
  expect_lte(sum(replicate(runs, test(loaded(0))$decision != "none")), qbinom(0.99, runs, 0.2))
  gaps <- replace(loaded(1.5), c(5, 160, 700), NA)
  expect_identical(suppressMessages(test(gaps))$direction, c(s3 = "higher"))
})

test_that("it stops soon in the paper's setting, and the two-phase test stops early either way", {
  set.seed(4)
  designs <- list(design_sequential(n_max = 100), design_two_phase(25, 4), design_fixed(n = 25))
  one <- oht_simulate(designs, 10, 1, anomalous = paper_outlier, runs = 200, alpha = 0.05)
  none <- oht_simulate(designs, 10, 0, runs = 200)
  expect_true(all(one$error < 0.05 & none$false_alarm < 0.08))
  expect_true(all(one$mean_n < c(18, 50, 26)))
  expect_identical(none$mean_n[1] > 95, TRUE)
  expect_lt(none$mean_n[2], 50)
  three <- oht_simulate(designs[[1]], 10, 3, anomalous = function(n) rnorm(n, 2), runs = 100)
  expect_lt(three$error, 0.1)
})

test_that("a monitor equals the test however its rows are cut, and does not grow", {
  set.seed(5)
  x <- shifted(120, 6, by = 0.8)
  for (design in list(design_sequential(5, n_max = 120), design_two_phase(30, 4))) {
    whole <- oht_test(x, design = design, alpha = 0.01)
    monitor <- oht_monitor(design, colnames(x), alpha = 0.01)
    for (rows in split(1:120, cumsum(runif(120) < 0.3))) {
      if (monitor$decision != "undecided") break
      monitor <- unserialize(serialize(update(monitor, x[rows, , drop = FALSE]), NULL))
    }
    fields <- c("decision", "outliers", "n_used", "sequences", "reasons", "path", "proof")
    expect_identical(monitor[fields], whole[fields])
  }
  sizes <- vapply(c(1024, 16384), function(n) {
    monitor <- update(oht_monitor(design_sequential(), 5, 1e-9), matrix(rnorm(5 * n), n))
    length(serialize(monitor, NULL))
  }, 0)
  expect_lt(sizes[2], 1.1 * sizes[1])
  monitor <- update(oht_monitor(design_sequential(), colnames(x)), x[1:3, ])
  monitor$state$run$bets$shares <- 1
  expect_error(update(monitor, x[4, ]), class = "outseq_error_object")
})

test_that("data that runs out is undecided, and memory or sorting gets a note", {
  set.seed(6)
  test <- function(x) exact_test(x, design = design_sequential(n_max = 300))
  short <- test(shifted(40, by = 0))
  expect_identical(short$decision, "undecided")
  expect_no_match(printed(short), "not proven")
  expect_match(printed(test(replicate(8, ar1(300, 0.8)))), "not proven")
  expect_match(printed(test(apply(shifted(300, by = 0), 2, sort))), "not proven")
})

test_that("among similar peers, the default rule withholds the names of healthy ones", {
  set.seed(8)
  design <- design_sequential(n_max = 200)
  named <- replicate(n_cases(30), {
    x <- replicate(8, ar1(200, 0.5) + rnorm(1, sd = 0.5))
    gross <- with_first(x, function(y) y + 7)
    c(
      identical = length(exact_test(x, design = design)$outliers) > 0,
      similar = length(oht_test(x, design = design)$outliers) > 0,
      monitor = length(update(oht_monitor(design, 8), x)$outliers) > 0,
      gross = identical(oht_test(gross, design = design)$outliers, "1")
    )
  })
  expect_identical(named["monitor", ], named["similar", ])
  expect_true(all(named["identical", ] >= named["similar", ]))
  expect_gt(mean(named["identical", ]), 0.8)
  expect_lt(mean(named["similar", ]), 0.25)
  expect_gt(mean(named["gross", ]), 0.85)
})

test_that("bets read on past the other direction, and say when they stop early", {
  set.seed(9)
  x <- shifted(600, 7, 1:2, rep(c(-3, 1), each = 600))
  result <- exact_test(x, design = design_sequential(), alternative = "greater")
  expect_identical(result$direction, c(s2 = "higher"))
  expect_match(printed(exact_test(shifted(600), design = design_sequential())), "before the rest")
})

test_that("rows are compared within one moment, and weighted rows are refused", {
  set.seed(10)
  rows <- as_long(shifted(150, 5, by = 0) + 10 * sin(1:150 / 3))[-303, ]
  design <- design_sequential()
  result <- suppressMessages(exact_test(value ~ id, rows, design, time = "at"))
  expect_identical(c(result$n_used, length(result$outliers)), c(149, 0))
  monitor <- oht_monitor(design, unique(rows$id), peers = "identical")
  monitor <- suppressMessages(update(monitor, value ~ id, rows, time = "at"))
  expect_identical(tidy(monitor), tidy(result))
  expect_error(oht_test(value ~ id, rows, design, weights = at), "`weights` cannot be used")
})

test_that("the plot has a line of evidence for each sequence", {
  set.seed(7)
  result <- oht_test(shifted(), design = design_sequential())
  lines <- autoplot(result)$data
  expect_setequal(lines$sequence, paste0("s", 1:8))
  expect_identical(lines$sequence[lines$evidence >= 8 / 0.05][1], "s3")
})
