minutes <- function(i) as.POSIXct("2025-03-01", "UTC") + 60 * i

# Eight disks at 20, of which "c" is higher by `by` at the minutes `during`.
disk_rows <- function(i, by = 0, during = i) {
  rows <- expand.grid(id = letters[1:8], i = i, stringsAsFactors = FALSE)
  rows$at <- minutes(rows$i)
  rows$v <- 20 + rnorm(nrow(rows)) + by * (rows$id == "c" & rows$i %in% during)
  rows
}

paged <- function(watch, rows, ...) update(watch, v ~ id, rows, time = "at", ...)

test_that("an event says which episode, what and how much", {
  set.seed(1)
  watch <- paged(oht_watch(), disk_rows(1:300, 30, 201:300))
  alarm <- watch$events
  expect_identical(
    as.list(alarm[c("sequence", "event", "episode", "variable", "direction")]),
    list(sequence = "c", event = "alarm", episode = 1, variable = "v", direction = "higher")
  )
  expect_lt(max(abs(c(alarm$value, alarm$expected) - c(50, 20))), 4)
  expect_match(printed(watch), "(49|50)[.0-9]* against (19|20)[.0-9]* expected")
  later <- paged(watch, disk_rows(301:700, -30, 601:700))$events
  expect_identical(later$event, c("recovered", "alarm"))
  expect_identical(later$episode, c(1, 2))
  expect_lt(abs(later$value[1] - 50), 0.5)
})

test_that("an accepted state is normal, and a further change alarms", {
  set.seed(2)
  for (seen in c(210, 400)) {
    watch <- oht_accept(paged(oht_watch(), disk_rows(1:seen, 30, 201:400)), "c")
    expect_identical(watch$events$event, "accepted")
    expect_identical(watch$outliers, character())
    watch <- paged(watch, disk_rows((seen + 1):3000, 30))
    expect_identical(nrow(watch$events), 0L)
    expect_identical(paged(watch, disk_rows(3001:3050, 60))$outliers, "c")
  }
  apart <- paged(oht_watch(), disk_rows(1:300, 30))
  expect_identical(apart$outliers, "c")
  expect_identical(nrow(paged(oht_accept(apart, "c"), disk_rows(301:2000, 30))$events), 0L)
  expect_identical(paged(apart, disk_rows(301, 30), baseline = TRUE)$outliers, character())
  expect_error(oht_accept(apart, "z"), 'no sequence "z"')
})

test_that("a muted sequence raises nothing and teaches nothing, until its time", {
  set.seed(3)
  watch <- oht_mute(paged(oht_watch(), disk_rows(1:200)), "c", until = minutes(900))
  expect_identical(watch$problems$cause, "muted")
  expect_identical(nrow(oht_mute(watch, "c", NULL)$problems), 0L)
  watch <- paged(watch, disk_rows(201:899, 30))
  expect_identical(nrow(watch$events), 0L)
  healed <- paged(watch, disk_rows(900:1200))
  expect_identical(healed$events$event, "judged")
  expect_identical(paged(watch, disk_rows(900:920, 30))$outliers, "c")
  gone <- subset(disk_rows(900:1100), id != "c")
  watch <- paged(oht_mute(watch, "c", minutes(1000)), gone)
  expect_identical(as.list(watch$events[2:3]), list(time = minutes(1000), event = "silent"))
  expect_error(oht_mute(watch, "c", until = 5), "`until`")
})

test_that("with `now`, a feed that has stopped is told once, and so is its return", {
  set.seed(4)
  watch <- paged(oht_watch(), disk_rows(1:100), now = minutes(101))
  expect_identical(nrow(update(watch, now = minutes(105))$problems), 0L)
  stopped <- paged(watch, disk_rows(1)[0, ], now = minutes(130))
  expect_identical(stopped, update(watch, now = minutes(130)))
  expect_identical(stopped$events$event, rep("unjudged", 8))
  expect_identical(unique(stopped$problems$since), minutes(100))
  expect_match(printed(stopped), "whole feed is silent")
  odd <- paged(watch, disk_rows(101:110, 30), now = minutes(130))
  expect_match(printed(odd), "^None of 8 sequences is being judged now")
  expect_identical(nrow(update(stopped, now = minutes(140))$events), 0L)
  back <- paged(stopped, disk_rows(141:145), now = minutes(146))
  expect_identical(back$events$event, rep("judged", 8))
  expect_error(update(update(oht_watch(), matrix(rnorm(40), 10)), now = 3), "`now` needs")
})

test_that("the episodes do not depend on the cut, also with lost rows", {
  for (seed in 1:6) {
    set.seed(seed)
    rows <- disk_rows(1:400, 3, 200:350)
    rows <- rows[runif(nrow(rows)) > 0.1, ]
    fed <- function(parts) suppressMessages(Reduce(paged, parts, oht_watch()))$episodes
    whole <- fed(list(rows))
    expect_identical(whole$sequence, "c")
    expect_identical(fed(split(rows, rows$i %/% 17)), whole)
  }
})

test_that("rows that merely arrive sooner keep their times", {
  set.seed(5)
  rows <- subset(disk_rows(1:800), id != "a" | i > 10)
  rows$v <- rows$v + 30 * sin(rows$i / 10)
  first <- rows$i <= 400 + 10 * (rows$id == "a")
  expect_message(watch <- paged(oht_watch(), rows[first, ]), "lie ahead")
  expect_identical(nrow(paged(watch, rows[!first, ])$episodes), 0L)
})

test_that("a newcomer without a baseline is judged among its peers' own differences", {
  set.seed(6)
  rows <- transform(disk_rows(1:1500), v = v + 10 * match(id, letters))
  known <- paged(oht_watch(), subset(rows, i <= 300 & id != "g"), baseline = TRUE)
  later <- subset(rows, i > 300)
  expect_identical(paged(known, later)$outliers, character())
  expect_identical(paged(known, transform(later, v = v + 900 * (id == "g")))$outliers, "g")
})

# Pods with very different traffic, which follows the day, and one shared rate of errors.
pod_rows <- function(i, times = 1, during = i, rate = 0.01) {
  rows <- expand.grid(id = letters[1:8], i = i, stringsAsFactors = FALSE)
  rows$requests <- rpois(
    nrow(rows), 3^(match(rows$id, letters) - 1) * 20 * (1.1 + sin(rows$i / 40))
  )
  faulty <- rows$id == "c" & rows$i %in% during
  rows$v <- rpois(
    nrow(rows), rows$requests * rate * (2 + cos(rows$i / 7)) * ifelse(faulty, times, 1)
  )
  transform(rows, at = minutes(i))
}

test_that("with an exposure, rates are watched and traffic is not", {
  set.seed(7)
  rated <- function(watch, rows) paged(watch, rows, exposure = requests)
  watch <- rated(oht_watch(), pod_rows(1:2000))
  expect_identical(nrow(watch$episodes), 0L)
  for (times in c(0, 4, 50)) {
    events <- rated(watch, pod_rows(2001:3000, times, 2101:2500))$events
    expect_identical(events$event, c("alarm", "recovered"))
    expect_identical(events$direction, rep(if (times > 1) "higher" else "lower", 2))
    expect_equal(events$value[2] / events$expected[2], times, tolerance = 0.15)
  }
  expect_identical(rated(oht_watch(), pod_rows(1:300, 8))$outliers, "c")
  faulty <- rated(watch, pod_rows(2001:2200, 5))
  expect_s3_class(autoplot(faulty), "ggplot")
  expect_identical(nrow(rated(oht_accept(faulty, "c"), pod_rows(2201:4000, 5))$events), 0L)
  expect_error(paged(watch, pod_rows(2001)), "no `exposure`")
  expect_error(rated(watch, transform(pod_rows(2001), requests = -1)), "negative in rows 1")
})

test_that("a watch takes as many sequences as the manual says", {
  watch <- update(oht_watch(), matrix(0, 1, 60000))
  expect_length(watch$sequences, 60000)
  expect_error(update(oht_watch(), matrix(0, 1, 100001)), "100,000")
})

test_that("a saved file keeps its owner", {
  skip_if_not(identical(Sys.info()[["effective_user"]], "root"))
  file <- withr::local_tempfile()
  saveRDS(1, file)
  system2("chown", c("1234:1234", shQuote(file)))
  oht_save(oht_watch(), file)
  expect_identical(unlist(file.info(file)[c("uid", "gid")], use.names = FALSE), c(1234L, 1234L))
})
