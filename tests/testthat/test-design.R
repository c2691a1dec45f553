test_that("impossible designs name the cause", {
  expect_error(design_fixed(-1), "`lambda`")
  expect_error(design_fixed(n = 1), "`n`")
  expect_error(design_fixed(n = 2.5), "`n`")
  expect_error(design_fixed(max_outliers = 1, n_outliers = 2), "`n_outliers`")
  expect_error(design_sequential(1), "`n_min`")
  expect_error(design_sequential(10, n_max = 5), "`n_max`")
  expect_error(design_sequential(5, 0.1, 0.2), "is above `lambda1`")
  expect_error(design_sequential(5, c(0.3, 0.1), 0.2), "at look 2")
  expect_error(design_sequential(5, 0.1), "`lambda2` is missing")
  expect_error(design_two_phase(5, 0.5), "`k`")
  expect_error(design_two_phase(5, 2, 0.2, 0.1), "`lambda3` is missing")
  expect_error(design_zou(), "`lambda`")
  expect_error(
    oht_test(shifted(), design = given(max_outliers = 4)), "at most 3"
  )
})

test_that("a design without thresholds bets, and its theory points to calibration", {
  for (design in list(design_sequential(5), design_two_phase(5, 2))) {
    expect_identical(oht_test(shifted(), design = design)$method, "exact")
    expect_error(oht_exponents(design, 0.3, 5), "oht_calibrate")
  }
})

test_that("the second look is at k * n rounded up, free of rounding error", {
  expect_match(printed(design_two_phase(10, 1.1)), "if needed, 11 ")
  expect_match(printed(design_two_phase(10, 1.11)), "if needed, 12 ")
})
