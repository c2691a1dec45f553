# Tables in a database. tools/engines.R runs such checks on other engines.

stored <- function(rows, ..., frame = parent.frame()) {
  skip_if_not_installed("dbplyr")
  skip_if_not_installed("RSQLite")
  connection <- DBI::dbConnect(RSQLite::SQLite(), "", ...)
  withr::defer(DBI::dbDisconnect(connection), frame)
  DBI::dbWriteTable(connection, "logs", rows)
  dplyr::tbl(connection, "logs")
}

logs <- function() {
  set.seed(1)
  rows <- expand.grid(
    at = 1:40, id = c(letters[1:5], "x'; DROP TABLE logs; --"), day = 1:3,
    host = c("A", "B'\"", NA), stringsAsFactors = FALSE
  )
  rows$v <- rnorm(nrow(rows), 1000 + 3 * (rows$id == "c"))
  cbind(rows, n = rpois(nrow(rows), 2))
}

test_that("sums taken in the engine give the scores of the data frame", {
  rows <- logs()
  rows$v[7] <- NA
  table <- stored(rows)
  withr::local_options(outseq.fetch_rows = 10)
  design <- design_fixed(0.1, kernel = kernel_gaussian(0.3))
  scores <- function(...) tidy(quiet_test(v ~ id, ..., design = design))$score
  expect_equal(scores(table), scores(rows), tolerance = 1e-9)
  expect_equal(scores(table, weights = n), scores(rows, weights = n), tolerance = 1e-9)
  expect_equal(scores(table, subset = day > 1), scores(rows, subset = day > 1), tolerance = 1e-9)
  expect_message(oht_sketch(v ~ id, table, design$kernel), "Dropped 1 row")
  expect_error(scores(table, weights = n - 1), "negative")
  expect_error(oht_test(v ~ id, table), "outseq.fetch_rows", class = "outseq_error")
})

test_that("a fleet is the same for any size of batch", {
  rows <- logs()
  table <- stored(rows)
  findings <- function(data) {
    found <- tidy(oht_groups(v ~ id, data, by = c("host", "day"), time = "at"))
    found[order(found$host, found$day, found$sequence), "strength"]
  }
  for (size in c(1, 500, 1e6)) {
    withr::local_options(outseq.batch_rows = size, outseq.fetch_rows = 2 * max(size, 240))
    expect_equal(findings(table), findings(rows))
  }
  expect_identical(quiet_test(v ~ id, table)$outliers, "c")
  expect_error(oht_groups(v ~ id, table, by = "rack"), "no column \"rack\"")
  expect_error(oht_groups(v ~ id, table), "No groups")
})

test_that("random questions get the data frame's answer", {
  set.seed(1)
  rows <- stored_rows()
  expect_null(stored_differences(stored(rows, extended_types = TRUE), 1:20))
})

test_that("text among the numbers, and a table that changes, are refused", {
  rows <- logs()
  table <- stored(rows)
  connection <- dbplyr::remote_con(table)
  withr::local_options(outseq.batch_rows = 500)
  grow <- function(x) {
    DBI::dbExecute(connection, "INSERT INTO logs SELECT * FROM logs WHERE at = 1")
    x
  }
  round <- grow
  expect_error(oht_groups(round(v) ~ id, table, by = "day"), "counted 720 rows and then gave")
  DBI::dbExecute(connection, "UPDATE logs SET v = 'n/a' WHERE id = 'b'")
  expect_error(oht_sketch(v ~ id, table, kernel_gaussian(1)), "both numbers and text")
})
