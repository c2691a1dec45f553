test_that("results print as they did", {
  rows <- saved_rows()
  rows <- rows[rows$t <= 120, ]
  withr::local_seed(1)
  expect_snapshot({
    oht_test(v ~ id, rows, time = "t")
    oht_test(mild ~ id, rows[rows$id != "b", ], time = "t")
    oht_test(v ~ id, rows, time = "t", baseline = t <= 40, adjust = ~load)
    oht_test(k ~ id, rows, time = "t", exposure = n)
    oht_test(status ~ id, rows, time = "t")
    oht_test(v ~ id, rows, given())
    oht_test(v ~ id, rows, peers = "identical")
    oht_test(v ~ id, rows, design_sequential())
    oht_monitor(design_sequential(), 4)
    oht_groups(v ~ id, rows, by = "day", time = "t")
    update(oht_watch(), k ~ id, rows, time = "t", exposure = "n")
  })
})

test_that("errors name their cause and their remedy", {
  rows <- saved_rows()
  expect_snapshot(error = TRUE, {
    oht_test(v + mild ~ id, rows)
    oht_test(v ~ disk, rows)
    oht_test(v ~ id, rows[rows$id < "c", ])
    oht_test(v ~ id, transform(rows, v = replace(v, 7, Inf)))
    oht_test(v ~ id, transform(rows, t = sprintf("01/%02d/2025", t %% 12 + 1)), time = "t")
    oht_test(k ~ id, transform(rows, n = replace(n, 3, 0)), exposure = n)
    oht_test(v ~ id, rows, design_sequential(), weights = n)
    oht_test(v ~ id, rows, given(), adjust = ~load)
    oht_test(v ~ id, rows, views = "values")
    oht_test(v ~ id, rows, alpha = 5)
  })
})
