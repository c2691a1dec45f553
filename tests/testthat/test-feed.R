test_that("one wrong clock or date harms only its own rows", {
  set.seed(1)
  rows <- faulty_feed()
  year <- 365 * 86400
  changes <- list(
    600 * (rows$id == "s5"), year * (rows$row == 100), year * (rows$row == 100 & rows$id == "s5"),
    -year * (rows$row == 100 & rows$id == "s5"), -3600 * (rows$row > 280)
  )
  for (change in changes) {
    watch <- fed_in_parts(transform(rows, at = at + change), 10)
    expect_identical(watch$outliers, "s1")
    expect_identical(nrow(watch$problems), 0L)
  }
})

test_that("batches from single devices, mixed rates and random arrivals are judged", {
  set.seed(2)
  rows <- faulty_feed()
  batches <- transform(rows, row = 8 * ((row - 1) %/% 50) + match(id, unique(id)))
  expect_identical(fed_in_parts(batches, 1)$outliers, "s1")
  expect_identical(feed_to(oht_watch(), rows[rows$row %% 4 == 0 | rows$id > "s2", ])$outliers, "s1")
  rows$at <- start_time + ave(rexp(nrow(rows), 1 / 15), rows$id, FUN = cumsum)
  random <- feed_to(oht_watch(), rows[rows$at < min(tapply(rows$at, rows$id, max)), ])
  expect_identical(random$outliers, "s1")
  expect_lte(sum(random$events$event == "silent"), 2)
})

test_that("the order of day and month is kept once a date has settled it", {
  set.seed(3)
  as_text_times <- function(days) {
    transform(faulty_feed(), at = format(at + days * 86400, "%m/%d/%Y %H:%M:%S"))
  }
  expect_error(fed_in_parts(as_text_times(11.96), 50), "the day or the month could come first")
  watch <- fed_in_parts(as_text_times(30.96), 50)
  expect_identical(format(watch$episodes$start, "%F"), "2024-06-01")
})

test_that("it says who is not judged and why, with an event at the start and at the end", {
  set.seed(4)
  rows <- faulty_feed(0)
  few <- rows[rows$id < "s3" | !rows$row %in% 101:200, ]
  blind <- fed_in_parts(few[few$row <= 190, ], 10)
  expect_setequal(blind$problems$sequence, unique(rows$id))
  expect_match(printed(blind), "^None of 8 sequences is being judged now.*fewer than 3 sequences")
  later <- fed_in_parts(few, 10)
  expect_match(
    toString(later$events$event[later$events$sequence == "s1"]), "^(unjudged, judged(, )?)+$"
  )
  expect_identical(unlist(glance(later)[c("n_unjudged", "n_outliers")], FALSE, FALSE), c(0L, 0L))
  counters <- feed_to(oht_watch(), transform(rows, value = ave(value, id, FUN = cumsum)))
  expect_match(printed(summary(counters)), "cumulative counter")
  outage <- feed_to(oht_watch(), transform(rows, value = replace(value, row > 300, NA)))
  expect_length(outage$silent, 8)
})

test_that("every episode ends with an event, also when its sequence is forgotten", {
  set.seed(5)
  x <- shifted(300, 5, 1, 20)
  gone <- update(watched(x), peers(10100, 5)[, -1])
  expect_identical(gone$events$event, c("silent", "forgotten"))
  expect_identical(gone$episodes$end, 300)
})

test_that("a watch of groups names each with its group, and a bad group stops no other", {
  set.seed(6)
  rows <- rbind(
    cbind(faulty_feed(), host = "a"), cbind(faulty_feed(0), host = "b"),
    cbind(transform(faulty_feed(0), value = Inf), host = "c")
  )
  watch <- fed_in_parts(rows[rows$host != "b" | rows$row <= 200, ], 50, by = "host")
  expect_identical(watch$outliers, "a:s1")
  expect_identical(watch$episodes$host, "a")
  expect_identical(
    unique(watch$problems$cause[watch$problems$host == "b"]), "its whole group is silent"
  )
  expect_match(autoplot(watch)$labels$subtitle, "^Group a\ns1 higher from 2024-05-01 .* expected$")
  expect_error(feed_to(watch, faulty_feed()), "Give `by` in the same way")
})

test_that("a name is the same in any locale", {
  skip_on_os("windows")
  skip_if_not(l10n_info()[["UTF-8"]])
  set.seed(7)
  x <- peers(60, 4)
  colnames(x)[1] <- rawToChar(as.raw(c(0x53, 0xc3, 0xbc, 0x64)))
  watch <- watched(x[1:30, ])
  watch <- withr::with_locale(c(LC_CTYPE = "C"), quiet_update(watch, x[31:60, ]))
  expect_length(watch$sequences, 4)
})

test_that("a save that fails leaves the old file", {
  file <- withr::local_tempfile()
  oht_save(oht_watch(), file)
  expect_identical(readRDS(file), oht_watch())
  expect_error(oht_save(1, file.path(file, "below")), class = "outseq_error_file")
  expect_error(oht_save(1, dirname(file)), "`file`")
  skip_on_cran()
  skip_on_os("windows")
  # A limit on the size of files stands for a full disk.
  code <- sprintf(
    "cat(class(tryCatch(outseq::oht_save(runif(1e5), '%s'), error = identity)))", file
  )
  script <- withr::local_tempfile(lines = code)
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  said <- system(paste("trap '' XFSZ; ulimit -f 64; unset R_TESTS;", rscript, script), TRUE)
  expect_match(said, "outseq_error_file")
  expect_identical(readRDS(file), oht_watch())
  expect_identical(Sys.glob(paste0(file, "*")), file)
})
