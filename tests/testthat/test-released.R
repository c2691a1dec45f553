released <- do.call(
  c, lapply(test_path("fixtures", c("released.rds", "released-0.4.0.rds")), readRDS)
)

test_that("every released function keeps its arguments, and their places before the dots", {
  now <- released_arguments()
  for (release in released) {
    for (name in names(release$arguments)) {
      old <- release$arguments[[name]]
      placed <- seq_len(match("...", c(old, "...")) - 1)
      expect_identical(now[[name]][placed], old[placed], info = name)
      expect_identical(setdiff(old, now[[name]]), character(), info = name)
    }
  }
})

test_that("the programs of every release give their classes, fields, outliers and scores", {
  expect_identical(names(released), c("0.1.0", "0.2.0", "0.3.0", "0.4.0"))
  for (version in names(released)) {
    now <- lapply(suppressMessages(released_programs(version)), released_shape)
    for (name in names(now)) {
      old <- released[[version]]$shapes[[name]]
      info <- paste(version, name)
      expect_identical(
        now[[name]][c("class", "outliers")], old[c("class", "outliers")], info = info
      )
      # No help page has shown `chance`.
      expect_identical(
        setdiff(old$fields, c(now[[name]]$fields, "chance")), character(), info = info
      )
      expect_equal(now[[name]]$scores, old$scores, tolerance = 1e-9, info = info)
    }
  }
})
