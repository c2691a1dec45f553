# Every verb reads the same panel, and so gives the answer of oht_test().

# Six sequences of which "b" differs, and the arguments that test them.
data_kinds <- function() {
  rows <- expand.grid(t = 1:60, id = letters[1:6], stringsAsFactors = FALSE)
  odd <- rows$id == "b"
  count <- nrow(rows)
  rows$load <- runif(count, 1, 3)
  rows$v <- rnorm(count, 10 + 3 * odd)
  rows$w <- replace(rnorm(count), sample(count, 20), NA)
  rows$busy <- rows$v + 4 * rows$load
  rows$n <- rpois(count, 300)
  rows$k <- rbinom(count, rows$n, ifelse(odd, 0.1, 0.03))
  rows$whole <- rpois(count, ifelse(odd, 9, 3))
  rows$status <- ifelse(runif(count) < ifelse(odd, 0.8, 0.1), "failed", "ok")
  rows$late <- rnorm(count, 10 * match(rows$id, letters) + 5 * (odd & rows$t > 30))
  rows$counter <- ave(rows$whole, rows$id, FUN = cumsum) + 1e4 * match(rows$id, letters)
  list(rows = rows, calls = list(
    plain = list(v ~ id), gaps = list(cbind(v, w) ~ id), counts = list(whole ~ id),
    category = list(status ~ id), rates = list(k ~ id, exposure = "n"),
    mixed = list(cbind(k, v) ~ id, exposure = "n"), weights = list(whole ~ id, weights = "k"),
    covariate = list(busy ~ id, adjust = ~load), past = list(late ~ id, baseline = quote(t <= 30)),
    counter = list(counter ~ id), exact = list(v ~ id, peers = "identical", permutations = 99),
    bets = list(v ~ id, design = design_sequential()), paper = list(v ~ id, design = given())
  ))
}

run_kind <- function(verb, call, data, ...) {
  arguments <- c(call[1], list(data, time = "t", ...), call[-1])
  withr::with_seed(1, suppressMessages(do.call(verb, arguments)))
}

expect_same_answer <- function(actual, expected, kind) {
  fields <- c("decision", "outliers", "p_value", "sequences", "reasons", "episodes")
  expect_equal(unclass(actual)[fields], unclass(expected)[fields], tolerance = 1e-9, info = kind)
}

test_that("a fleet's group, and shuffled rows, give the answer of oht_test() for every kind", {
  set.seed(1)
  for (case in seq_len(n_cases(2))) {
    kinds <- data_kinds()
    fleet_rows <- rbind(cbind(kinds$rows, host = "x"), cbind(data_kinds()$rows, host = "y"))
    shuffled <- kinds$rows[order(kinds$rows$t, decreasing = TRUE), ]
    for (kind in names(kinds$calls)) {
      call <- kinds$calls[[kind]]
      alone <- run_kind(oht_test, call, kinds$rows)
      expect_true("b" %in% alone$outliers, info = kind)
      expect_same_answer(run_kind(oht_test, call, shuffled), alone, kind)
      fleet <- run_kind(oht_groups, call, fleet_rows, by = "host")
      expect_same_answer(fleet$x, alone, kind)
    }
  }
})

test_that("a lazy table gives the answer of oht_test() for every kind", {
  skip_if_not_installed("RSQLite")
  skip_if_not_installed("dbplyr")
  set.seed(2)
  kinds <- data_kinds()
  connection <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()))
  lazy <- dplyr::copy_to(connection, cbind(kinds$rows, host = "x"), "rows")
  for (kind in names(kinds$calls)) {
    call <- kinds$calls[[kind]]
    alone <- run_kind(oht_test, call, kinds$rows)
    expect_same_answer(run_kind(oht_groups, call, lazy, by = "host")$x, alone, kind)
    found <- run_kind(oht_test, call, lazy)
    # The paper's test takes its sums in the engine, and sees no readings to measure a size in.
    if (kind == "paper") expect_equal(tidy(found)[1:8], tidy(alone)[1:8])
    if (kind != "paper") expect_same_answer(found, alone, kind)
  }
})

test_that("a monitor gives the answer of oht_test() for every kind that it takes", {
  set.seed(3)
  for (case in seq_len(n_cases(3))) {
    kinds <- data_kinds()
    rows <- kinds$rows[-sample(360, 4), ]
    peers <- pick(c("similar", "identical"))
    for (kind in c("plain", "gaps", "counts", "category")) {
      call <- kinds$calls[[kind]]
      rows$status <- factor(rows$status)
      monitor <- oht_monitor(design_sequential(), letters[1:6], peers = peers)
      for (part in split(rows, findInterval(rows$t, sort(sample(60, 5))))) {
        if (monitor$decision != "undecided") break
        monitor <- suppressMessages(update(monitor, call[[1]], part, time = "t"))
      }
      alone <- run_kind(oht_test, call, rows, design = design_sequential(), peers = peers)
      expect_identical(alone$outliers, "b", info = kind)
      expect_equal(tidy(monitor), tidy(alone), tolerance = 1e-9, info = kind)
    }
  }
})

test_that("a unit of one period has the size of that period's result", {
  set.seed(4)
  kinds <- data_kinds()
  rows <- cbind(kinds$rows, day = as.Date("2025-01-01"))
  for (kind in c("plain", "category", "rates", "covariate", "past")) {
    fleet <- run_kind(oht_groups, kinds$calls[[kind]], rows, by = "day")
    expect_equal(oht_units(fleet, "day")$estimate[1], tidy(fleet[[1]])$estimate[2], info = kind)
  }
})

test_that("each variable keeps its own values, and its own role", {
  set.seed(5)
  rows <- data_kinds()$rows
  rows$v <- rnorm(360, 10 * (rows$id == "c" & rows$t > 30))
  rows$w[rows$id == "c" & rows$t > 30] <- NA
  expect_identical(quiet_test(cbind(v, w) ~ id, rows)$outliers, "c")
  rows$n <- rpois(360, 50 * match(rows$id, letters)^2)
  rows <- transform(rows, k = rbinom(360, n, 0.1), age = rnorm(360, 60))
  expect_identical(quiet_test(cbind(k, age) ~ id, rows, exposure = n)$decision, "none")
})

test_that("rows that were sent twice count once", {
  set.seed(6)
  rows <- data_kinds()$rows
  for (peers in c("similar", "identical")) {
    once <- run_kind(oht_test, list(v ~ id), rows, peers = peers)
    expect_same_answer(
      run_kind(oht_test, list(v ~ id), rbind(rows, rows), peers = peers), once, peers
    )
  }
})
