test_that("the print names the answer and its evidence", {
  set.seed(1)
  result <- oht_test(shifted())
  expect_match(
    printed(result), "^1 of 8 sequences differs from the rest s3 higher mean 2.0. against"
  )
  expect_match(printed(result), "Closest of the rest: s., at 0.[0-9]+ of its threshold")
  expect_match(printed(summary(result)), "alpha 0.05.* Reasons: s3 level")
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

test_that("the table, the print and the p-value never disagree", {
  set.seed(6)
  for (case in seq_len(n_cases(120))) {
    x <- hard_case(sample(pick(list(5:8, 40:60)), sample(3:12, 1), TRUE), pick(c(1, 1, 2)))
    arguments <- pick(list(
      list(), list(), list(peers = "identical", permutations = 39), list(views = "level"),
      list(design = given()), list(design = design_fixed(max_outliers = 1))
    ))
    if (is.null(dim(x[[1]]))) arguments$alternative <- pick(c("two.sided", "greater"))
    result <- do.call(oht_test, c(list(x), arguments))
    table <- tidy(result)
    expect_identical(table$strength > 1, table$outlier, info = case)
    expect_setequal(result$reasons$sequence, result$outliers)
    expect_setequal(result$episodes$sequence, result$outliers)
    expect_identical(
      unname(result$direction), result$reasons$direction[!duplicated(result$reasons$sequence)]
    )
    expect_identical(grepl("^[0-9]+ of", printed(result)), any(table$outlier))
    if (is.na(result$p_value)) next
    expect_identical(result$p_value <= 0.05, any(table$outlier), info = case)
    expect_identical(table$p_value <= 0.05, table$outlier, info = case)
  }
})

test_that("only the test that decided gives its evidence", {
  set.seed(1)
  x <- shifted()
  results <- list(oht_test(x, design = given()), oht_test(x, peers = "identical"), oht_test(x))
  glances <- do.call(rbind, lapply(results, glance))
  expect_identical(glances$method, c("paper", "exact", "views"))
  expect_true(all(glances$strength > 1))
  expect_identical(glances$evidence > glances$threshold, c(TRUE, NA, NA))
  expect_identical(is.na(glances$p_value), c(TRUE, FALSE, FALSE))
  written_out <- oht_test(x, design = design_fixed(kernel = kernel_gaussian()))
  expect_identical(tidy(written_out), tidy(results[[3]]))
})

test_that("a decimal comma changes no count", {
  withr::local_options(OutDec = ",", warn = 2)
  expect_match(printed(oht_test(withr::with_seed(7, shifted(2000)))), "2,000 readings")
})
