hosts <- withr::with_seed(1, list(
  a = peers(120, 6), b = with_first(peers(90, 8), function(x) x + 3),
  c = with_first(peers(120, 5), in_rows(81:120, function(x) x - 20)), d = peers(40, 12)
))
long <- do.call(rbind, Map(cbind, lapply(hosts, as_long), host = names(hosts)))
compared <- c("decision", "sequences", "reasons", "episodes", "p_value", "design")

test_that("a group's result is that of oht_test(), in every form and order", {
  wide <- do.call(
    rbind, lapply(c("a", "c"), function(host) data.frame(host, step = 1:120, hosts[[host]][, 1:5]))
  )
  fleets <- list(
    oht_groups(hosts), oht_groups(rev(hosts), threads = 1), oht_groups(value ~ id | host, long),
    oht_groups(value ~ id, long[order(-long$at), ], by = host, time = at)
  )
  for (fleet in fleets) {
    for (host in names(hosts)) {
      expect_identical(fleet[[host]][compared], oht_test(hosts[[host]])[compared])
    }
  }
  expect_message(from_wide <- oht_groups(wide, by = "host"), "Left out \"step\"")
  expect_identical(from_wide[["c"]][compared], oht_test(hosts$c)[compared])
  skip_if_not_installed("dplyr")
  expect_identical(tidy(oht_groups(dplyr::group_by(long, host), value ~ id)), tidy(fleets[[3]]))
})

test_that("the arguments of the test are passed on", {
  settings <- list(
    list(alternative = "greater", alpha = 0.01), list(peers = "identical", permutations = 99),
    list(center = TRUE), list(design = design_sequential(5, 0.3, 0.05, kernel = kernel_laplace(1)))
  )
  for (arguments in settings) {
    fleet <- withr::with_seed(2, do.call(oht_groups, c(list(hosts), arguments)))
    alone <- withr::with_seed(2, do.call(oht_test, c(list(hosts$c), arguments)))
    expect_identical(fleet[["c"]][compared], alone[compared])
  }
  expect_identical(oht_groups(value ~ id | host, long, subset = at <= 70)[["c"]]$decision, "none")
  expect_error(oht_groups(hosts, alpha = 2), "`alpha`")
  expect_error(oht_groups(hosts, alhpa = 0.1), "no argument `alhpa`")
  expect_error(oht_groups(value ~ id, long), "No groups")
  expect_error(oht_test(value ~ id | host, long), "oht_groups")
})

test_that("the tables and the print put the strongest first", {
  fleet <- oht_groups(value ~ id | host, long)
  table <- tidy(fleet)
  expect_identical(names(table)[1:5], c("host", "sequence", "outlier", "strength", "direction"))
  expect_identical(nrow(table), 31L)
  expect_false(is.unsorted(-table$strength))
  expect_identical(table$host[table$outlier], c("c", "b"))
  expect_identical(glance(fleet)$decision, c("none", "outliers", "outliers", "none"))
  expect_match(
    printed(fleet), "^2 sequences differ from their peers, in 2 of 4 groups c s1 lower since row 81"
  )
  expect_match(printed(fleet), "holds in each group")
  expect_identical(as.list(fleet)$b, fleet[[2]])
  expect_error(fleet[["z"]], "no group \"z\"")
})

test_that("a group that cannot be tested is reported once, and the others go on", {
  bad <- list(
    one = cbind(1:9), empty = matrix(NA_real_, 9, 4), text = matrix("1,5", 9, 4),
    huge = 1e200 * hosts$a
  )
  said <- list()
  groups <- c(bad, hosts, list(flat = matrix(1, 9, 4)))
  fleet <- withCallingHandlers(oht_groups(groups), condition = function(one) {
    said <<- c(said, list(one))
    tryInvokeRestart(if (inherits(one, "warning")) "muffleWarning" else "muffleMessage")
  })
  untested <- Filter(function(one) inherits(one, "outseq_warning_untested"), said)
  expect_identical(lapply(untested, `[[`, "groups"), list(names(bad)))
  expect_identical(is.na(glance(fleet)$problem), rep(c(FALSE, TRUE), c(4, 5)))
  expect_identical(tidy(fleet)[1:31, ], tidy(oht_groups(hosts)))
  expect_identical(fleet[["flat"]]$decision, "none")
  expect_error(fleet[["one"]], "at least 3")
})

test_that("parts join to the whole", {
  parts <- lapply(
    split(long, long$host > "b"),
    function(rows) oht_groups(value ~ id | host, rows, keep_data = FALSE)
  )
  joined <- do.call(c, parts)
  expect_identical(tidy(joined), tidy(oht_groups(value ~ id | host, long)))
  expect_identical(joined[["c"]]$episodes, oht_test(hosts$c)$episodes)
  expect_null(joined[["c"]]$data)
  expect_error(c(joined, parts[[1]]), "share the groups")
  expect_error(c(joined, oht_groups(list(e = hosts$a))), "same `by`")
})

scattered_fleet <- function(groups, m, sd) {
  replicate(groups, matrix(rnorm(60 * m, rep(rnorm(m, sd = sd), each = 60)), 60), FALSE)
}

named_groups <- function(...) which(glance(oht_groups(...))$n_outliers > 0)

test_that("control follows Benjamini and Hochberg, or Bonferroni", {
  set.seed(3)
  fleet <- scattered_fleet(150, 8, 1)
  fleet[1:30] <- Map(function(x, by) with_first(x, function(x) x + by), fleet[1:30], seq(8, 37))
  at <- function(alpha) named_groups(fleet, alpha = alpha)
  most <- Find(function(k) length(at(0.05 * k / 150)) >= k, rev(seq_along(at(0.05))))
  expect_identical(named_groups(fleet, control = "fdr", borrow = FALSE), at(0.05 * most / 150))
  expect_identical(named_groups(fleet, control = "any", borrow = FALSE), at(0.05 / 150))
  expect_lt(length(at(0.05 / 150)), most)
  expect_match(printed(oht_groups(fleet, control = "fdr")), "false discovery rate over the fleet")
})

test_that("small groups gain from the fleet, and healthy fleets stay quiet", {
  skip_on_cran()
  set.seed(4)
  fleet <- scattered_fleet(400, 4, 0.2)
  expect_length(named_groups(fleet, control = "fdr"), 0)
  fleet[1:10] <- lapply(fleet[1:10], with_first, function(x) x + 4)
  expect_identical(named_groups(fleet, control = "fdr"), 1:10)
  expect_lte(length(named_groups(fleet, control = "fdr", borrow = FALSE)), 5)
})

test_that("workers give the same fleet", {
  skip_on_cran()
  expected <- oht_groups(value ~ id | host, long)
  local_workers()
  expect_identical(unclass(oht_groups(value ~ id | host, long)), unclass(expected))
})

test_that("the fleet's prior is Smyth's estimate, and finds the law that drew the spreads", {
  set.seed(5)
  sizes <- sample(3:12, 20000, replace = TRUE)
  spreads <- 0.4 * sqrt(rf(20000, sizes - 1, 6))
  prior <- cpp_fleet_prior(spreads, sizes)$prior
  expect_close(prior / c(0.4, 6), c(1, 1), 0.1)
  bias <- function(freedom) digamma(freedom / 2) - log(freedom / 2)
  logs <- log(spreads^2) - bias(sizes - 1)
  expect_close(prior[1]^2, exp(mean(logs) + bias(prior[2])), 1e-8)
  expect_close(trigamma(prior[2] / 2), var(logs) - mean(trigamma((sizes - 1) / 2)), 0.01)
  expect_length(cpp_fleet_prior(c(spreads[1:29], NA, 0), sizes[1:31]), 0)
})

test_that("what the fleet knows of its peers' spread also holds for two alike peers", {
  set.seed(31)
  group <- function(levels) matrix(rnorm(800, rep(levels, each = 100)), 100)
  fleet <- c(replicate(60, group(rnorm(8, sd = 5)), FALSE), list(group(rep(c(0, 10), c(6, 2)))))
  expect_length(oht_test(fleet[[61]])$outliers, 2)
  expect_false(any(tidy(oht_groups(fleet, control = "any"))$outlier))
})
