wide <- withr::with_seed(1, round(shifted(40, 5), 2))
long <- as_long(wide)
clean <- scores_of(oht_test(wide, design = given()))

read_as <- function(...) scores_of(oht_test(..., design = given()))

expect_clean <- function(code, message = NULL) {
  if (is.null(message)) {
    testthat::expect_silent(scores <- code)
  } else {
    testthat::expect_message(scores <- code, message)
  }
  testthat::expect_equal(scores, clean, tolerance = 1e-12)
}

test_that("every form gives the same scores, silently", {
  expect_clean(read_as(as.data.frame(wide)))
  expect_clean(read_as(as.list(as.data.frame(wide))))
  expect_clean(read_as(ts(wide, start = 2000, frequency = 12)))
  expect_clean(read_as(value ~ id, long))
  expect_clean(read_as(long, value ~ id))
  expect_clean(read_as(long$value ~ long$id))
  expect_clean(read_as(. ~ id, long, time = "at"))
  expect_clean(read_as(value ~ factor(id, c("unused", unique(id))), long))
  expect_clean(read_as(split(long[c("at", "value")], long$id), time = "at"))
})

test_that("so do the tables of other packages", {
  for (package in c("tibble", "data.table", "xts")) skip_if_not_installed(package)
  days <- as.Date("2020-01-01") + 1:40
  expect_clean(read_as(tibble::as_tibble(wide)))
  expect_clean(read_as(value ~ id, tibble::as_tibble(long)))
  expect_clean(read_as(data.table::as.data.table(wide)))
  expect_clean(read_as(value ~ id, data.table::as.data.table(long), time = "at"))
  expect_clean(read_as(zoo::zoo(wide, days)))
  expect_clean(read_as(xts::xts(wide, days)))
})

test_that("integers are numbers", {
  counts <- matrix(as.integer(wide * 3), 40)
  expect_identical(read_as(counts), read_as(counts + 0))
})

test_that("columns that are no sequence are left out, with a message", {
  days <- as.Date("2020-01-01") + 1:40
  indices <- list(
    X = 1:40, day = days, when = format(days, "%d/%m/%Y"),
    stamp = as.POSIXct(days), epoch = 1.6e9 + cumsum(rep(c(14, 16), 20)),
    spare = NA, blank = ""
  )
  for (name in names(indices)) {
    expect_clean(read_as(data.frame(indices[name], wide)), name)
  }
  expect_clean(read_as(cbind(row = 1:40, wide)), "row numbers")
})

test_that("missing values and ids are dropped and counted", {
  expect_clean(read_as(rbind(wide, NA, NaN)), "Dropped 10 missing values")
  stray <- data.frame(at = 1, id = c(NA, " "), value = 99)
  expect_clean(read_as(value ~ id, rbind(long, stray)), "2 rows with a missing id")
})

test_that("a missing variable drops its whole observation", {
  long$other <- rev(long$value)
  holed <- rbind(long, data.frame(at = 41, id = "s2", value = 50, other = NA))
  expect_message(scores <- read_as(cbind(value, other) ~ id, holed), "1 observation")
  expect_identical(scores, read_as(cbind(value, other) ~ id, long))
})

test_that("names are kept, made distinct, and never rewritten", {
  expect_named(read_as(unname(wide)), as.character(1:5))
  colnames(wide) <- c("Z\u00fcrich", "\u6771\u4eac", "%s {x}", "a", "a")
  expect_message(result <- oht_test(wide, design = given()), "Duplicate names")
  expect_identical(result$sequences$sequence, c(colnames(wide)[1:4], "a.1"))
  expect_match(printed(result), "%s {x} (higher)", fixed = TRUE)
  long$id <- rep(1:5 * 1e5, each = 40)
  expect_named(read_as(value ~ id, long), paste0(1:5, "00000"))
})

test_that("two id columns make a sequence of each combination", {
  long$host <- ifelse(long$id %in% c("s1", "s2"), "a", "b")
  expect_named(
    read_as(value ~ host + id, long), c("a:s1", "a:s2", "b:s3", "b:s4", "b:s5")
  )
})

test_that("doubtful layouts get a message", {
  expect_message(read_as(t(wide)), "transpose")
  expect_message(read_as(as.data.frame(rbind(wide, colSums(wide)))), "totals")
  long$id[1:3] <- "S1 "
  expect_message(read_as(value ~ id, long), "case or spaces")
})

test_that("long data without a formula suggests one", {
  expect_error(read_as(long), "`value ~ id`")
  expect_error(read_as(morley), "long data")
})

test_that("numbers read as text name the row and the remedy", {
  as_text <- function(change) {
    read_as(value ~ id, transform(long, value = change(value)))
  }
  expect_error(as_text(function(x) sub("\\.", ",", x)), "dec = ")
  expect_error(as_text(function(x) replace(x, 7, "n/a")), "row 7.*na.strings")
  expect_error(as_text(function(x) replace(x, 1, "ms")), "`skip` its row")
  expect_error(read_as(data.frame(wide, remark = "fine")), "Leave the column out")
  expect_error(as_text(factor), "stored as a factor")
  expect_error(read_as(cbind(value, id) ~ id, long), "\"id\" is not numeric")
})

test_that("unusable data names the cause", {
  expect_error(read_as(wide[, 1:2]), "at least 3")
  expect_error(read_as(list(a = 1:3, disk3 = 1, c = 1:3)), "\"disk3\" has 1 usable")
  expect_error(read_as(replace(wide, 45, -Inf)), "\"s2\".*infinite.*observation 5")
  expect_error(read_as(data.frame(wide, ok = wide[, 1] > 0)), "not numeric")
  expect_error(read_as(1:10), "several sequences")
  expect_error(read_as(given()), "the observations themselves")
  expect_error(read_as(NULL), "several sequences")
  expect_error(read_as(value ~ disk, long), "no column \"disk\"")
  expect_error(read_as(~id, long), "two sides")
  expect_error(read_as(value ~ id, long[0, ]), "0 sequences")
  expect_error(read_as(wide, long), "only used with a formula")
})

test_that("a file saved another way is never misread in silence", {
  path <- withr::local_tempfile()
  lines <- utils::capture.output(utils::write.csv(wide, row.names = FALSE))
  variants <- list(
    chartr(",", ";", lines), chartr(",.", ";,", lines), chartr(",", "\t", lines),
    c("Report,,,,", lines), c("Report", "", lines), paste0(lines, ","),
    c(lines[1], "ms,ms,ms,ms,ms", lines[-1]), lines[-1], c(lines, ",,,,")
  )
  for (variant in variants) {
    writeLines(variant, path)
    outcome <- tryCatch(read_as(utils::read.csv(path)), condition = identity)
    expect_s3_class(outcome, "condition")
  }
})
