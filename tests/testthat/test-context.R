# Rows 1 to 600 are the past. From row 601, the first sequence is `fault` of its own sd higher.
with_history <- function(levels, scales = 1, fault = 0, shared = 0) {
  now <- 1:750 > 600
  x <- with_first(peers(750, length(levels)) + shared * now, function(x) x + fault * now)
  x <- sweep(sweep(x, 2, scales, `*`), 2, levels, `+`)
  list(now = x[now, ], past = x[!now, ], long = as_long(x))
}

against_past <- function(case, ...) oht_test(case$now, baseline = case$past, ...)

test_that("the past excuses a difference that it also shows, and says so", {
  set.seed(1)
  case <- with_history(c(25, rnorm(9)))
  none <- NULL
  expect_identical(oht_test(case$now, baseline = none)$outliers, "s1")
  result <- against_past(case)
  expect_identical(result$outliers, character())
  expect_match(printed(result), "the past shows the same difference from the peers: s1")
})

test_that("the past reveals a change that the pack hides, with both figures", {
  set.seed(2)
  case <- with_history(c(50, 10^runif(9, 1, 4)), c(1, 10^runif(9, 0, 2)), fault = 3)
  expect_false("s1" %in% oht_test(case$now)$outliers)
  result <- against_past(case)
  expect_identical(result$direction, c(s1 = "higher"))
  expect_close(
    unlist(result$reasons[1, c("value", "past")]), c(mean(case$now[, 1]), mean(case$past[, 1]))
  )
  expect_match(printed(result), "s1 higher against its own past")
  by_condition <- oht_test(value ~ id, case$long, time = "at", baseline = at <= 600)
  expect_identical(tidy(by_condition)$p_value, tidy(result)$p_value)
})

test_that("a change that all share, heavy-tailed offsets and glitches in the past are no fault", {
  set.seed(3)
  alarms <- replicate(n_cases(60), {
    case <- with_history(3 * rt(12, 3), rlnorm(12, 0, 0.1), shared = pick(c(0, 5)))
    case$past[sample(length(case$past), 4)] <- 9999
    against_past(case)$p_value <= 0.05
  })
  expect_lte(mean(alarms), 0.1)
})

test_that("a short past and a newcomer leave the peers' evidence standing", {
  set.seed(4)
  case <- with_history(double(10), fault = 3)
  expect_identical(oht_test(case$now, baseline = case$past[1:6, ])$outliers, "s1")
  expect_message(result <- oht_test(case$now, baseline = case$past[, -1]), "peers alone.*\"s1\"")
  expect_identical(result$outliers, "s1")
})

test_that("a past that a sequence saw only the end of, under a load, raises no alarm", {
  set.seed(14)
  named <- replicate(40, {
    x <- matrix(rnorm(900 * 9), 900, dimnames = list(NULL, letters[1:9])) + seq_len(900) / 30
    rows <- data.frame(at = c(row(x)), id = letters[col(x)], value = c(x))
    rows <- rows[rows$id != "a" | rows$at > 500, ]
    length(oht_test(value ~ id, rows, time = "at", baseline = at <= 600)$outliers)
  })
  expect_lte(mean(named > 0), 0.05)
})

test_that("rare counts keep their level under a covariate", {
  set.seed(15)
  rows <- data.frame(id = rep(letters[1:12], each = 60))
  for (slope in c(0, 1)) {
    named <- replicate(100, {
      events <- qpois(pnorm(c(replicate(12, ar1(60, 0.8) * 0.9))), 0.05)
      rows$load <- runif(720)
      rows$value <- events + slope * rows$load
      length(suppressMessages(oht_test(value ~ id, rows, adjust = ~load))$outliers)
    })
    expect_lte(mean(named > 0), 0.08)
  }
})

test_that("a past excuses an offset though the load or the noise has changed since", {
  set.seed(16)
  readings <- function(n, sd = 1) sapply(c(8, double(9)), rnorm, n = n, sd = sd)
  expect_length(oht_test(readings(100) + 5 * sin(1:100 / 8), baseline = readings(300))$outliers, 0)
  expect_length(oht_test(readings(100, 0.5), baseline = readings(300, 2))$outliers, 0)
})

test_that("a past of four readings raises no alarms", {
  set.seed(17)
  named <- replicate(100, oht_test(peers(100), baseline = peers(4))$outliers, FALSE)
  expect_lte(sum(lengths(named) > 0), 3)
})

test_that("noise that grows with a covariate, and glitches, neither name nor hide", {
  set.seed(18)
  rows <- data.frame(id = rep(letters[1:10], each = 200), load = runif(2000)^3)
  rows$load[1:400] <- runif(400, 0.8, 1)
  rows$value <- exp(3 * rows$load) * rnorm(2000, 1, 0.1)
  expect_length(oht_test(value ~ id, rows, adjust = ~load)$outliers, 0)
  found <- replicate(40, {
    rows$load <- runif(2000)
    rows$value <- 8 * rows$load + rnorm(2000) + 2 * (rows$id == "a")
    rows$value[c(500, 900)] <- c(1e4, -3e3)
    identical(oht_test(value ~ id, rows, adjust = ~load)$outliers, "a")
  })
  expect_true(all(found))
})

test_that("a baseline that cannot serve is refused by name", {
  set.seed(5)
  case <- with_history(double(5))
  renamed <- `colnames<-`(case$past, letters[1:5])
  expect_error(oht_test(case$now, baseline = renamed), "none of the sequences")
  expect_error(oht_test(case$now, baseline = rbind(case$past, case$now)), "overlaps")
  expect_error(oht_test(value ~ id, case$long, baseline = at > 0), "TRUE for every row")
  expect_error(against_past(case, design = given()), "`baseline` cannot be used with a design with")
  expect_error(
    oht_test(case$now, baseline = replace(case$past, 3, Inf)), "^In `baseline`.*infinite",
    class = "outseq_error_data"
  )
})

# s2 is busy and healthy, and s1 idle and `slow` times slower than its load explains.
with_load <- function(slow, n = 300) {
  rows <- as_long(peers(n))
  rows$load <- 20 * exp(rows$value / 2) * c(0.6, 2, rep(1, 8))[match(rows$id, unique(rows$id))]
  rows$value <- (4 + sqrt(rows$load)) * rlnorm(nrow(rows), log(slow) * (rows$id == "s1"), 0.05)
  rows
}

test_that("adjust names the one that is slow for its load, and not the busy one", {
  set.seed(6)
  rows <- with_load(1.3)
  expect_true("s2" %in% oht_test(value ~ id, rows)$outliers)
  result <- quiet_test(value ~ id, rows, time = "at", adjust = ~load)
  expect_identical(result$direction, c(s1 = "higher"))
  own <- rows[rows$id == "s1", ]
  expect_close(result$reasons$value[1], mean(own$value))
  expect_close(result$reasons$expected[1] / mean(4 + sqrt(own$load)), 1, 0.02)
  expect_match(printed(result), "s1 higher mean .* expected for its load")
  listed <- lapply(split(rows[c("value", "load")], rows$id), as.matrix)
  expect_identical(quiet_test(listed, adjust = ~load)$outliers, "s1")
})

test_that("factors and offsets serve, also together with a past and in groups", {
  set.seed(7)
  rows <- as_long(peers(200))
  rows$kind <- ifelse(runif(2000) < ifelse(rows$id == "s2", 0.8, 0.3), "large", "small")
  rows$value <- rows$value + 20 * (rows$kind == "large") + 3 * (rows$id == "s1" & rows$at > 150)
  rows$calls <- 1 + rpois(2000, ifelse(rows$id == "s2", 3000, 300))
  rows$errors <- rbinom(2000, rows$calls, ifelse(rows$id == "s3", 0.03, 0.01))
  expect_identical(oht_test(errors ~ id, rows, adjust = ~ offset(log(calls)))$outliers, "s3")
  both <- oht_test(value ~ id, rows, time = "at", adjust = ~kind, baseline = at <= 150)
  expect_identical(both$outliers, "s1")
  hosts <- merge(rows, data.frame(host = c("a", "b")))
  fleet <- oht_groups(value ~ id | host, hosts, time = "at", adjust = ~kind, baseline = at <= 150)
  expect_identical(tidy(fleet[["b"]]), tidy(both))
})

test_that("covariates that say nothing are reported, and never guessed from", {
  set.seed(8)
  rows <- with_load(1)
  adjusted <- function(rows, ...) oht_test(value ~ id, rows, adjust = ~load, ...)
  far <- transform(rows, load = load + 5000 * (id == "s4"), value = value + 70 * (id == "s4"))
  result <- suppressMessages(adjusted(far))
  expect_identical(result$outliers, character())
  expect_match(printed(result), "outside all the peers', from .*\"s4\"")
  expect_message(adjusted(transform(rows, load = 1)), "one value throughout")
  gaps <- suppressMessages(adjusted(transform(rows, load = replace(load, 1:3, NA))))
  expect_match(printed(gaps), "3 readings with a missing or infinite covariate")
  expect_error(oht_test(value ~ id, rows, adjust = ~lode), "lode")
  expect_error(oht_test(value ~ id, rows, adjust = "load"), "one-sided formula")
  expect_error(adjusted(rows, design = given()), "`adjust` cannot be used with a design with")
})

statuses <- function() {
  rows <- data.frame(at = 1:300, id = rep(paste0("s", 1:8), each = 300))
  rows$status <- sample(c("ok", "slow", "failed"), 2400, TRUE, c(85, 14, 1))
  rows
}

test_that("the shares of categories are compared, and the reason names the category", {
  set.seed(9)
  rows <- statuses()
  expect_identical(oht_test(status ~ id, rows)$outliers, character())
  for (failing in list(sample(300, 60), 1:60)) {
    changed <- replace(rows, "status", list(replace(rows$status, failing, "failed")))
    result <- oht_test(factor(status) ~ id, changed)
    reason <- result$reasons[1, ]
    expect_identical(c(reason$sequence, reason$category), c("s1", "failed"))
    named_rows <- unlist(Map(seq, result$episodes$start, result$episodes$end))
    expect_close(reason$value, mean(changed$status[named_rows] == "failed"))
    expect_identical(unique(result$reasons$measure), "share")
  }
  expect_error(oht_test(paste("request", seq_along(at)) ~ id, rows), "look like ids")
})

test_that("each variable can have its own direction", {
  set.seed(10)
  x <- several(2, function(x) x + rep(c(4, 0), each = nrow(x)))
  x$s2[, "v2"] <- x$s2[, "v2"] + 4
  expect_identical(oht_test(x, alternative = c(v1 = "greater", v2 = "less"))$outliers, "s1")
  expect_identical(oht_test(x, alternative = c(v1 = "less", v2 = "greater"))$outliers, "s2")
})

test_that("augment() gives the rows as they were, with what was expected of them", {
  set.seed(11)
  curve <- 10 * sin(1:400 / 15)
  rows <- as_long(with_first(peers() + curve, in_rows(301:400, function(x) x + 6)))
  rows <- rows[sample(nrow(rows)), ]
  added <- augment(oht_test(value ~ id, rows, time = "at"), rows)
  expect_identical(added[names(rows)], rows)
  expect_lt(sd(added$.expected - curve[rows$at]), 0.6)
  expect_close(with(added[added$id != "s1", ], mean(value < .lower | value > .upper)), 0.05, 0.01)
  expect_lte(sum(added$.odd != (rows$id == "s1" & rows$at > 300)), 2)
  expect_error(augment(oht_test(value ~ id, rows, time = "at"), rows[1:9, ]), "lacks most")
})

test_that("the past, a covariate and categories have their pictures", {
  withr::local_pdf(NULL)
  set.seed(12)
  case <- with_history(10 * 1:6, fault = 3)
  past <- plot(against_past(case))$data
  expect_identical(unname(split(past$y, past$period)), list(case$past[, 1], case$now[, 1]))
  rows <- with_load(1.3)
  points <- plot(quiet_test(value ~ id, rows, adjust = ~load))$data
  expect_identical(points$x, rows$load[rows$id == "s1"])
  rows <- statuses()
  bars <- plot(oht_test(status ~ id, rows))$data
  expect_close(
    bars$x[bars$y == "s1" & bars$panel == "status: ok"], 100 * mean(rows$status[1:300] == "ok")
  )
  expect_error(plot(oht_test(case$now), "past"), "needs a test with a `baseline`")
})
