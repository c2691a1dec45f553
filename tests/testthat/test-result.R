test_that("the print names the answer and its evidence", {
  set.seed(1)
  result <- oht_test(shifted())
  expect_match(printed(result), "^1 of 8 sequences differs from the rest: s3 .higher")
  expect_match(printed(result), "similar peers, alpha 0.05")
  expect_match(printed(summary(result)), "noise [0-9.]+ \\+ tolerance 0.05 \\+ spread")
  expect_match(printed(oht_test(shifted(by = 0))), "^None of 8 sequences differs")
})

test_that("tidy() scores each sequence against the healthy others", {
  set.seed(2)
  x <- shifted(30, 5)
  table <- tidy(oht_test(x, design = given()))
  expect_identical(table$outlier, 1:5 == 3)
  expect_close(table$score, vapply(1:5, function(j) {
    oracle_mmd2(x[, j], c(x[, -c(j, 3)]), oracle_kernel("gaussian", 1))
  }, 0))
})

test_that("glance() has one row, whatever the decision", {
  set.seed(3)
  rows <- rbind(
    glance(oht_test(shifted())), glance(oht_test(shifted(by = 0), NULL, given())),
    glance(oht_monitor(given(n = 5), 4))
  )
  expect_identical(rows$decision, c("outliers", "none", "undecided"))
  expect_identical(is.na(rows$p_value), c(FALSE, TRUE, TRUE))
})

test_that("line breaks and terminal codes in names are made visible", {
  set.seed(4)
  x <- shifted()
  colnames(x)[3] <- "a\n\033[31mb"
  result <- oht_test(x, design = given())
  expect_identical(result$outliers, colnames(x)[3])
  expect_match(printed(result), "a\\n\\033[31mb", fixed = TRUE)
})

test_that("an answer that leaves unlike sequences behind says so", {
  set.seed(5)
  x <- shifted(odd = 2:3, by = 3)
  expect_match(oht_test(x, design = given(max_outliers = 1))$notes, "not alike either")
  expect_identical(oht_test(x, design = given())$notes, character())
})
