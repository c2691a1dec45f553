slow <- design_sequential(5, 0.5, -1, kernel = kernel_gaussian(1), max_outliers = 1)

feed <- function(monitor, x, ends) {
  for (block in split(seq_len(max(ends)), findInterval(seq_len(max(ends)) - 1, ends))) {
    if (monitor$needed == 0) break
    monitor <- update(monitor, lapply(x, function(one) as.matrix(one)[block, , drop = FALSE]))
  }
  monitor
}

test_that("any blocks give the decision and stopping time of the whole", {
  set.seed(1)
  for (case in seq_len(n_cases(90))) {
    x <- hard_case(rep(25, sample(3:7, 1)), pick(c(1, 1, 2)))
    kernel <- package_kernel(pick(c("gaussian", "laplace")), pick(list(1, NULL)))
    design <- random_design(pick(c("fixed", "sequential", "two_phase")), length(x), kernel)
    if (design$type == "fixed") design$n <- 9
    ends <- pick(list(1:25, 25, sort(c(sample(24, 4), 25))))
    monitor <- feed(oht_monitor(design, length(x)), x, ends)
    fields <- c("decision", "outliers", "n_used")
    expect_identical(monitor[fields], oht_test(x, design = design)[fields], info = case)
  }
})

test_that("a monitor goes on in a new process", {
  skip_on_cran()
  set.seed(2)
  x <- unname(shifted(60, 5, by = 1))
  design <- design_sequential(20, 0.15, 0.01, kernel = kernel_gaussian(1))
  path <- withr::local_tempfile()
  saveRDS(update(oht_monitor(design, 5), x[1:13, ]), path)
  resumed <- in_new_process(function(path, rows) {
    library(outseq)
    update(readRDS(path), rows)
  }, path, x[-(1:13), ])
  fields <- c("decision", "outliers", "n_used", "evidence")
  expect_equal(resumed[fields], oht_test(x, design = design)[fields])
})

test_that("rows, blocks and long data are matched by name", {
  set.seed(3)
  x <- shifted(9, 4, by = 0)
  monitor <- oht_monitor(slow, colnames(x))
  monitor <- update(monitor, x[1, 4:1])
  monitor <- update(monitor, as.data.frame(x[2:4, c(2, 1, 4, 3)]))
  expect_identical(monitor$needed, 1)
  monitor <- update(monitor, value ~ id, as_long(x[5:9, ])[20:1, ], time = "at")
  expect_close(scores_of(monitor), scores_of(oht_test(x, design = slow)))
})

test_that("a missing reading holds the others back, and loses none", {
  monitor <- oht_monitor(slow, c("a", "b", "c"))
  expect_message(monitor <- update(monitor, c(1, NA, 3)), "1 missing value")
  expect_identical(monitor$pending, list(a = 1, b = double(), c = 3))
  expect_match(printed(monitor), "needs 5 more readings of b. Waiting for it")
  expect_identical(monitor$waiting_for, "b")
  monitor <- update(monitor, c(b = 2))
  expect_identical(c(monitor$n_used, monitor$needed), c(1, 4))
  expect_identical(sum(lengths(monitor$pending)), 0L)
})

test_that("readings after the decision are kept for the next monitor", {
  set.seed(4)
  x <- shifted(12, 4)
  start <- oht_monitor(given(n = 10), colnames(x))
  monitor <- update(start, x[1:11, ])
  expect_warning(later <- update(monitor, x[12, ]), "kept in `pending`")
  expect_identical(later$evidence, monitor$evidence)
  expect_identical(do.call(cbind, later$pending), x[11:12, ])
  expect_identical(update(start, later$pending)$n_used, 2)
})

test_that("a bad update is an error, and the monitor stays usable", {
  monitor <- update(oht_monitor(slow, c("a", "b", "c")), 1:3)
  before <- unserialize(serialize(monitor, NULL))
  expect_error(update(monitor, 1:2), "2 unnamed")
  expect_error(update(monitor, c(a = 1, z = 2)), "no sequence \"z\"")
  expect_error(update(monitor, c(a = 1, a = 2)), "repeated")
  expect_error(update(monitor, c(1, Inf, 2)), "infinite")
  expect_error(update(monitor, c("1", "x", "2")), "not numeric")
  expect_error(update(monitor, list(a = cbind(1, 2))), "variables")
  expect_error(update(monitor, NULL), "`new`")
  expect_identical(update(monitor, 4:6), update(before, 4:6))
  expect_identical(monitor, before)
})

test_that("it keeps sums and a thinned path, not data", {
  set.seed(5)
  endless <- design_sequential(5, Inf, -1, kernel = kernel_gaussian(1))
  monitor <- update(oht_monitor(endless, 3), matrix(rnorm(15000), ncol = 3))
  expect_null(monitor$data)
  expect_lte(nrow(monitor$path), 257)
  expect_identical(range(monitor$path$n), c(5, 5000))
  expect_lt(length(unlist(monitor$state)), 2000)
})
