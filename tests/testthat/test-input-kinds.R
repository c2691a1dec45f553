odd <- withr::with_seed(1, as.data.frame(20 + shifted(120, by = 3)))
odd_long <- as_long(as.matrix(odd))
expected <- scores_of(oht_test(odd, design = given()))

scores <- function(...) scores_of(quiet_test(..., design = given()))

test_that("an index is left out by its name and its values together", {
  set.seed(2)
  indices <- list(
    createdAt = 1.7e12 + 15000 * 1:120 + sample(9, 120, TRUE), logged_at = 1.7e9 + sample(1e5, 120),
    q = 1.7e9 + cumsum(runif(120, 10, 20)), rowNumber = sample(120), X = sort(sample(900, 120)),
    `Unnamed: 0` = 0:119, elapsed_s = cumsum(rexp(120)), depth = seq(0, by = 0.25, length.out = 120)
  )
  for (name in names(indices)) {
    for (table in list(cbind(indices[name], odd), cbind(odd, indices[name]))) {
      said <- expect_message(
        result <- oht_test(table, design = given()), class = "outseq_message_dropped"
      )
      expect_identical(said$columns, name)
      expect_identical(scores_of(result), expected)
    }
    expect_identical(scores(as.matrix(table)), expected, info = name)
    long <- cbind(stats::setNames(list(rep(indices[[name]], 8)), name), odd_long)
    expect_identical(scores(. ~ id, long, time = "at"), expected, info = name)
  }
})

test_that("a sensor that only rises is a sequence", {
  set.seed(3)
  for (rising in list(20 + cumsum(rexp(120, 5)), 20 + 1:120 / 5)) {
    expect_true("s1" %in% expect_silent(oht_test(transform(odd, s1 = rising)))$outliers)
  }
  named <- stats::setNames(transform(odd, s1 = 20 + cumsum(rexp(120, 5))), month.name[1:8])
  expect_message(result <- oht_test(named), class = "outseq_message_guess")
  expect_true("January" %in% result$outliers)
})

test_that("long and wide data are not mistaken for each other", {
  set.seed(4)
  numbered <- transform(odd_long, id = match(id, unique(id)))[sample(960), ]
  for (name in c("id", "sensor", "which")) {
    table <- stats::setNames(numbered, c("at", name, "value"))
    expect_error(oht_test(table), paste("value ~", name))
    expect_error(oht_test(as.matrix(table)), "long data")
  }
  stepped <- transform(odd[1:5], s2 = rep(19:21, each = 40))
  expect_length(scores(stepped), 5)
  expect_error(oht_test(s1 ~ s2, odd), "needs no formula")
})

test_that("classes keep their meaning", {
  for (package in c("units", "bit64", "haven", "xts")) skip_if_not_installed(package)
  measured <- odd
  measured[] <- lapply(odd, units::set_units, "ms")
  measured$s5 <- units::set_units(measured$s5, "s")
  expect_close(scores(measured), expected)
  expect_close(scores(as.list(measured)), expected)
  expect_match(printed(oht_test(measured)), "mean 23[.0-9]* ms")
  monitor <- update(oht_monitor(given(n = 120), names(odd)), measured[1:60, ])
  later <- measured[61:120, ]
  later[] <- lapply(later, units::set_units, "min")
  expect_close(scores_of(update(monitor, later)), expected)
  measured$s5 <- units::set_units(odd$s5, "kg")
  expect_error(scores(measured), "cannot be converted")

  spans <- lapply(odd, as.difftime, units = "secs")
  units(spans$s2) <- "mins"
  expect_close(scores(spans), expected)
  whole <- transform(odd_long, value = round(3 * value))
  large <- transform(
    whole, value = bit64::as.integer64(value),
    id = bit64::as.integer64(2)^60 + match(id, unique(id))
  )
  expect_close(scores(value ~ id, large), scores(value ~ id, whole))
  expect_identical(scores(odd > 21), scores((odd > 21) + 0))
  coded <- rbind(odd_long, data.frame(at = 121:122, id = "s5", value = c(999, -7)))
  coded$value <- haven::labelled_spss(coded$value, na_values = 999, na_range = c(-9, -1))
  expect_identical(scores(value ~ id, coded), expected)
  expect_identical(scores(I(value + 0) ~ id, coded), expected)
})

test_that("each series of a list brings its times", {
  skip_if_not_installed("xts")
  loaded <- odd + 10 * sin(1:120 / 5)
  rows <- c(rep(list(1:100), 7), list(21:120))
  holed <- Map(function(x, kept) replace(x, -kept, NA), loaded, rows)
  by_hand <- scores(as.data.frame(holed), center = TRUE)
  monthly <- Map(
    function(x, kept) ts(x[kept], start = c(2000, kept[1]), frequency = 12), loaded, rows
  )
  daily <- Map(function(x, kept) xts::xts(x[kept], as.Date("2020-01-01") + kept), loaded, rows)
  expect_close(scores(monthly, center = TRUE), by_hand)
  expect_close(scores(daily, center = TRUE), by_hand)
  expect_s3_class(quiet_test(daily)$episodes$start, "Date")
})

test_that("a formula never calculates with ids, nor sums in silence", {
  long <- cbind(odd_long, host = rep(1:2, each = 480), disk = rep(1:4, each = 120))
  forms <- c(value ~ host * disk, value ~ host / disk, value ~ (host + disk), value ~ host:disk)
  for (formula in forms) {
    expect_identical(oht_test(formula, long)$outliers, "1:3")
  }
  expect_error(oht_test(value ~ host - disk, long), class = "outseq_error_formula")
  expect_error(oht_test(value + at ~ id, long), "cbind(value, at)", fixed = TRUE)
  expect_silent(oht_test(I(value + at) ~ id, long))
  skip_if_not_installed("dplyr")
  expect_error(oht_test(dplyr::group_by(long, host), value ~ id), "grouped by \"host\"")
  expect_silent(oht_test(dplyr::group_by(long, id), value ~ id))
})

test_that("the habits of R's own tests work in every verb", {
  extra <- rbind(odd_long, data.frame(at = 500, id = "s1", value = 1e3))
  limit <- 120
  column <- "at"
  expect_identical(scores(formula = value ~ id, data = extra, subset = at <= limit), expected)
  expect_identical(scores_of(oht_test(value ~ id, odd_long, given(), time = at)), expected)
  expect_identical(scores_of(oht_test(value ~ id, odd_long, given(), time = column)), expected)
  kernel <- kernel_gaussian(1)
  expect_identical(
    oht_scores(formula = value ~ id, data = extra, kernel = kernel, subset = at < 500, time = at),
    oht_scores(odd, kernel = kernel)
  )
  expect_identical(
    oht_sketch(value ~ id, extra, kernel, subset = at < 500)$sums$lengths, rep(120, 8)
  )
  expect_identical(
    update(oht_watch(), formula = value ~ id, data = extra, subset = at < 50, time = at)$moments, 49
  )
  extra$value[961] <- NA
  expect_identical(scores(value ~ id, extra, na.action = na.omit), expected)
  expect_error(oht_test(value ~ id, extra, na.action = na.fail), "missing values in \"s1\"")
  expect_error(oht_test(value ~ id, extra, subset = nowhere > 1), class = "outseq_error")
})

test_that("data without readings is told so, and gets no advice on ids", {
  missing <- matrix(NA_real_, 20, 8)
  for (x in list(missing, missing[0, ], as.data.frame(missing)[0, ])) {
    error <- expect_error(quiet_test(x), "no rows, or only missing values")
    expect_false(grepl("formula", conditionMessage(error)))
  }
  expect_error(quiet_test(cbind(missing, sin(1:20))), "is 1 sequence.*peers.*all missing")
})

test_that("a dead sensor or an empty variable is reported, and hides nothing", {
  dead <- transform(odd_long, value = replace(value, id == "s5", NA))
  expect_message(result <- oht_test(value ~ id, dead), "Left out \"s5\"")
  expect_identical(result$outliers, "s3")
  expect_match(result$notes, "s5")
  several <- transform(
    odd_long, spare = NA, heat = withr::with_seed(5, rnorm(960, 5 * (id == "s7")))
  )
  several$heat[several$id == "s3"] <- NA
  result <- quiet_test(cbind(value, spare, heat) ~ id, several)
  expect_identical(result$outliers, c("s3", "s7"))
  expect_match(toString(result$notes), "\"spare\".*\"heat\" of \"s3\"")
  expect_s3_class(autoplot(result), "ggplot")
  expect_identical(names(scores(cbind(value, spare, heat) ~ id, several)), paste0("s", c(1:2, 4:8)))
})

test_that("advice on numbers kept as text names the true cause", {
  value <- round(odd_long$value * 70, 1)
  causes <- list(
    thousands = format(value, big.mark = ","), thousands = format(value, big.mark = " "),
    thousands = format(value, big.mark = ".", decimal.mark = ","),
    `decimal comma` = sub("\\.", ",", value),
    `unit after` = paste(value, "ms"), `unit after` = paste0(value, "%"),
    currency = paste0("$", value),
    `limit of detection` = replace(value, 9, "<0.5")
  )
  for (i in seq_along(causes)) {
    expect_error(oht_test(text ~ id, cbind(odd_long, text = causes[[i]])), names(causes)[i])
  }
  expect_error(oht_test(transform(odd, s2 = paste0(round(s2), "ms"))), "unit after")
})

test_that("a file in UTF-16 that was read as bytes is told its remedy", {
  path <- withr::local_tempfile()
  writeBin(iconv("id,value\na,1\nb,2\n", "UTF-8", "UTF-16LE", toRaw = TRUE)[[1]], path)
  expect_error(oht_test(value ~ id, suppressWarnings(read.csv(path))), "UTF-16.*fileEncoding")
})
