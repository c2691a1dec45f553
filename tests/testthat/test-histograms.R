# Histograms as they are scraped.

# Cumulative buckets, in which 3% of the requests to pod5 take over a second.
scraped <- function(slow = 0.03) {
  rows <- expand.grid(le = c(0.01, 0.05, 0.25, 1, Inf), at = 1:30, pod = paste0("pod", 1:8))
  shares <- c(0.2, 0.6, 0.18, 0.018, 0.002) + slow * (rows$pod == "pod5" & rows$le == Inf)
  cbind(rows, n = ave(rpois(nrow(rows), 1000 * shares), rows$at, rows$pod, FUN = cumsum))
}
of_buckets <- function(rows) quiet_test(le ~ pod, rows, time = "at", weights = "n")

test_that("untidy buckets name the slow pod, with its share", {
  set.seed(1)
  rows <- scraped()
  untidy <- list(
    dips = transform(rows, n = n * 1.05 - 0.01 * (le == Inf)),
    label = rbind(rows, scraped()),
    label_lacks_edge = rbind(rows, subset(scraped(), le != 0.25)),
    two_edges = subset(rows, le >= 1),
    other_edge = transform(rows, le = replace(le, pod == "pod3" & le == 0.25, 0.3)),
    counters = transform(rows, n = ave(n, le, pod, at > 12 & pod == "pod2", FUN = cumsum))
  )
  for (name in names(untidy)) {
    result <- of_buckets(untidy[[name]])
    expect_identical(result$outliers, "pod5", label = name)
    expect_equal(result$reasons$value[1] / (0.032 / 1.03), 1, tolerance = 0.15, label = name)
  }
})

test_that("buckets that cannot be compared are refused by their cause", {
  set.seed(2)
  rows <- scraped()
  expect_error(of_buckets(transform(rows, n = n * rlnorm(n, 0, 0.05))), "look cumulative")
  expect_error(of_buckets(transform(rows, le = le * (1 + (pod == "pod5") / 10))), "pod5.*edges")
  expect_error(of_buckets(transform(rows, n = n / 60)), "small fractions")
})

test_that("a finding's percentile is that of the readings, while the fault lasts", {
  set.seed(3)
  readings <- expand.grid(request = 1:500, at = 1:40, pod = paste0("pod", 1:8))
  slow <- readings$pod == "pod5" & readings$at > 20
  readings$time <- rlnorm(nrow(readings), log(2) * slow, 0.5)
  edges <- c(1.25^(-5:12), Inf)
  readings$le <- edges[findInterval(readings$time, edges) + 1]
  rows <- as.data.frame(table(readings[c("le", "at", "pod")]), responseName = "n")
  result <- of_buckets(type.convert(rows, as.is = TRUE))
  main <- result$reasons[1, ]
  share <- main$percentile / 100
  expect_equal(main$quantile, unname(quantile(readings$time[slow], share)), tolerance = 0.02)
  expect_equal(main$peer_quantile, qlnorm(share, 0, 0.5), tolerance = 0.05)
  expect_match(printed(of_buckets(scraped())), "99th percentile above 1 against about 0.6")
})

test_that("a slower unit gets a percentile, whatever its episodes are", {
  set.seed(4)
  edges <- c(5, 10, 25, 50, 100, 250, Inf)
  rows <- expand.grid(le = edges, at = 1:60, pod = paste0("pod", 1:8))
  for (worst in c(1, 3)) {
    times <- ifelse(rows$pod != "pod5", 1, 1.6 * ifelse(rows$at %in% 20:30, worst, 1))
    below <- plnorm(rows$le, log(30 * times), 0.7)
    own <- rpois(nrow(rows), 500 * (below - c(0, head(below, -1)) * (rows$le > 5)))
    rows$n <- ave(own, rows$at, rows$pod, FUN = cumsum)
    main <- of_buckets(rows)$reasons[1, ]
    expect_identical(main$sequence, "pod5")
    expect_gt(main$quantile, main$peer_quantile)
  }
})
