reported <- function(x, ...) {
  file <- withr::local_tempfile(fileext = ".html")
  expect_identical(oht_report(x, file, ...), file)
  paste(readLines(file, encoding = "UTF-8"), collapse = "\n")
}

test_that("every kind of answer gets a page that stands alone, with users' names as text", {
  set.seed(1)
  name <- "<b>\u00e9&\"x"
  rows <- expand.grid(t = 1:150, id = c(name, letters[1:5]), day = as.Date("2025-01-01") + 0:1)
  rows$v <- rnorm(nrow(rows), 20 + 30 * (rows$id == name & rows$t > 100))
  first <- rows[rows$day == rows$day[1], ]
  fleet <- oht_groups(v ~ id, rows, by = "day", time = "t")
  answers <- list(
    oht_test(v ~ id, first, time = "t"), oht_test(v ~ id, first, design = design_fixed(0.05)),
    fleet, oht_units(fleet), update(oht_watch(), v ~ id, first, time = "t"),
    oht_groups(v ~ id, transform(rows, day = paste0("<i>", day)), by = "day", keep_data = FALSE)
  )
  for (answer in answers) {
    page <- reported(answer, title = "<script>")
    expect_match(page, "&lt;b&gt;.*&amp;&quot;x")
    expect_false(grepl("<b>|<i>|<script|https?:", page))
    places <- vapply(c("<h1>", ">Findings<", ">What was not judged<", ">Method<"), regexpr, 0, page)
    expect_true(places[1] > 0 && !is.unsorted(places))
    if (capabilities("png")) expect_match(page, "src=\"data:image/png;base64,iVBORw0KGgo")
  }
  trial <- oht_backtest(v ~ id, first, time = "t", faults = list(times = 3))
  expect_match(reported(trial), "3 times the level is found every time")
  expect_match(reported(oht_watch()), "no readings yet")
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  expect_match(reported(saved$monitor), "Undecided")
})

test_that("a page says which groups were not judged", {
  set.seed(2)
  groups <- list(whole = matrix(rnorm(300), 50), lone = matrix(rnorm(50), 50))
  expect_match(reported(suppressWarnings(oht_groups(groups))), "not judged.*>lone<")
})

test_that("base 64 is that of RFC 4648", {
  texts <- vapply(c("f", "fo", "foo", "foobar"), function(x) base64(charToRaw(x)), "")
  expect_identical(unname(texts), c("Zg==", "Zm8=", "Zm9v", "Zm9vYmFy"))
  expect_identical(base64(as.raw(c(251, 255, 254))), "+//+")
})

test_that("what cannot be reported or written is refused", {
  expect_error(oht_report(1, tempfile()), "`x` must be")
  expect_error(oht_report(oht_watch(), tempdir()), "`file`")
  expect_error(oht_report(oht_watch(), file.path(tempfile(), "a.html")), "Could not save")
})
