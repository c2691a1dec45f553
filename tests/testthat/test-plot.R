types <- c("distribution", "scores", "series", "witness")

expect_draws <- function(x, ...) {
  withr::local_pdf(NULL)
  testthat::expect_silent(drawn <- plot(x, ...))
  testthat::expect_s3_class(drawn, "ggplot")
}

test_that("every plot draws, for every kind of result", {
  set.seed(1)
  several <- lapply(1:5, function(j) cbind(a = rnorm(30), b = rnorm(30, 3 * (j == 2))))
  results <- list(
    oht_test(shifted(30)), oht_test(matrix(1, 5, 4)), oht_test(several),
    oht_test(shifted(20, 20, 1:8, 4), design = given()),
    oht_test(sapply(1:3 * 9, rnorm, n = 9), design = design_zou(0.01))
  )
  for (result in results) for (type in types) expect_draws(result, type)
  expect_error(plot(results[[1]], "path"), "looks once")
  expect_error(plot(results[[1]], "pie"), "`type`")
  expect_error(plot(results[[3]], variable = "c"), "`variable`")
  expect_identical(autoplot(results[[3]])$labels$x, "b")
})

test_that("so do those of monitors and sketches", {
  set.seed(2)
  design <- design_sequential(5, Inf, -1, kernel = kernel_gaussian(1))
  monitor <- oht_monitor(design, 4)
  for (rows in c(1, 4, 100)) {
    expect_draws(monitor)
    expect_draws(monitor, "scores")
    monitor <- update(monitor, matrix(rnorm(4 * rows), rows))
  }
  sketched <- oht_test(oht_sketch(shifted(), kernel = kernel_gaussian(1)), NULL, given())
  for (type in c("distribution", "witness")) {
    expect_draws(monitor, type)
    expect_draws(sketched, type)
  }
  expect_error(plot(sketched, "series"), "only their sums")
})

test_that("the curves are the distribution and the witness function", {
  set.seed(3)
  x <- shifted(50)
  result <- oht_test(x, design = given())
  curve <- autoplot(result)$data
  curve <- curve[curve$group == "s3", ][-1, ]
  expect_close(curve$y, ecdf(x[, 3])(curve$x))
  curve <- autoplot(result, "witness")$data
  near <- function(values) rowMeans(oracle_kernel("gaussian", 1)(curve$x, values))
  expect_close(curve$y, near(x[, 3]) - near(c(x[, -3])))
})

test_that("500 sequences keep a short legend and every outlier", {
  set.seed(4)
  result <- quiet_test(shifted(50, 500, c(7, 400), 3), design = given())
  curves <- autoplot(result)$data
  expect_identical(levels(droplevels(curves$group)), c("the rest", "s7", "s400"))
  expect_lte(max(curves$curve), 102)
})

test_that("a simulation plots, also rates of zero", {
  set.seed(5)
  designs <- lapply(c(3, 6, 80), function(n) given(n = n))
  rates <- oht_simulate(designs, 5, 1, anomalous = paper_outlier, runs = 100)
  expect_identical(rates$error[3], 0)
  expect_draws(rates)
  expect_draws(rates, c("misclassification", "false_reject"))
  expect_error(plot(rates, "false_alarm"), "outliers = 0")
})

layer_of <- function(plot, geom) Find(function(layer) inherits(layer$geom, geom), plot$layers)

test_that("the default plot shows the view and the stretch that gave the finding", {
  set.seed(6)
  late <- autoplot(oht_test(with_first(peers(), in_rows(301:400, function(x) x + 5))))
  expect_identical(
    unlist(layer_of(late, "GeomRect")$data[c("start", "end")]), c(start = 301, end = 400)
  )
  band <- layer_of(late, "GeomRibbon")$data
  expect_lt(max(band$y), 2)
  sluggish <- autoplot(oht_test(with_first(peers(), function(x) ar1(400, 0.95))))
  expect_match(levels(sluggish$data$panel)[2], "size of each step")
  unloaded <- autoplot(oht_test(with_first(peers() + 9 * sin(1:400 / 9), rev)))
  expect_match(levels(unloaded$data$panel)[2], "less what was expected")
  pairs <- replicate(8, cbind(a = rnorm(200), b = rnorm(200), c = rnorm(200)), FALSE)
  pairs[[2]][, "c"] <- 0.95 * pairs[[2]][, "a"] + 0.3 * pairs[[2]][, "c"]
  expect_identical(unlist(autoplot(oht_test(pairs))$labels[c("x", "y")]), c(x = "a", y = "c"))
})

test_that("each variable with a finding gets a panel, under its own name", {
  set.seed(7)
  x <- lapply(1:9, function(j) {
    cbind(heat = rnorm(90, 4 * (j == 2)), idle = rnorm(90), flow = rnorm(90, 4 * (j == 5)))
  })
  expect_setequal(levels(autoplot(oht_test(x))$data$panel), c("heat", "flow"))
  long <- transform(as_long(shifted()), at = 1.7e9 + 60 * at, latency = value)
  plot <- autoplot(oht_test(latency ~ id, long, time = "at"))
  expect_identical(plot$labels$y, "latency")
  expect_s3_class(plot$data$x, "POSIXct")
})

test_that("no outlier or suspect goes without a word", {
  set.seed(8)
  many <- oht_test(shifted(60, 500, 1:9, 4))
  labels <- ggplot2::ggplot_build(autoplot(many, "scores"))$layout$panel_params[[1]]$y$get_labels()
  expect_true(all(paste0("s", 1:9) %in% labels))
  expect_length(unique(autoplot(many, "witness")$data$curve), 9)
  apart <- oht_test(sapply(c(0, 2, 4, 6, 9), rnorm, n = 50))
  expect_match(levels(autoplot(apart)$data$group)[2], "closest")
})

test_that("watches and fleets draw", {
  set.seed(9)
  x <- with_first(peers(), in_rows(201:300, function(x) x + 9))
  timed <- data.frame(at = as.POSIXct("2024-01-01", "UTC") + 60 * 1:400, x)
  watches <- list(
    oht_watch(), update(oht_watch(), peers(50)), update(oht_watch(), timed, time = "at")
  )
  for (watch in watches) for (type in c("recent", "episodes")) expect_draws(watch, type)
  long <- merge(
    as_long(shifted(30)), expand.grid(host = c("a", "b"), day = as.Date("2024-01-01") + 0:2)
  )
  by_day <- oht_groups(value ~ id | host + day, long)
  expect_s3_class(autoplot(by_day)$data$time, "Date")
  expect_draws(by_day)
  expect_draws(suppressWarnings(oht_groups(list(a = x, b = peers(), c = x[, 1:2]))))
  bare <- oht_groups(list(a = x), keep_data = FALSE)[["a"]]
  expect_draws(bare)
  expect_error(plot(bare, "series"), "keep_data")
})

test_that("spikes do not flatten the band of the peers", {
  set.seed(10)
  x <- with_first(60 + 5 * peers() + 12 * sin(1:400 / 17), function(x) x + rlnorm(400, 3, 2))
  result <- oht_test(x, views = "spread")
  expect_true(result$reasons$centered[1])
  built <- ggplot2::ggplot_build(autoplot(result, "series"))
  expect_identical(nrow(built$layout$layout), 1L)
  expect_close(range(built$data[[length(built$data)]]$y), log10(range(x[, 1])))
})

test_that("each entry of a legend stands once, and shows its colour", {
  withr::local_pdf(NULL)
  as_rgb <- function(colours) rgb(t(col2rgb(colours)), maxColorValue = 255)
  gather <- function(grobs, field) {
    unlist(lapply(grobs, function(grob) {
      c(field(grob), gather(c(grob$grobs, grob$children), field))
    }), use.names = FALSE)
  }
  set.seed(4)
  x <- matrix(rnorm(200 * 24), 200, dimnames = list(NULL, paste0("s", 1:24)))
  late <- replace(x, cbind(121:200, 2), rnorm(80, 4))
  many <- x + rep(6 * (1:24 <= 9), each = 200)
  plots <- list(autoplot(update(oht_watch(), late)))
  for (data in list(x, late, many)) {
    result <- oht_test(data)
    plots <- c(plots, lapply(setdiff(types, "scores"), function(type) autoplot(result, type)))
  }
  for (plot in plots) {
    scale <- ggplot2::ggplot_build(plot)$plot$scales$get_scales("colour")
    drawn <- ggplot2::ggplotGrob(plot)
    legend <- drawn$grobs[startsWith(drawn$layout$name, "guide-box")]
    expect_identical(sort(gather(legend, function(grob) grob$label)), sort(scale$get_limits()))
    keys <- gather(legend, function(grob) grob$gp$col)
    expect_identical(setdiff(as_rgb(scale$map(scale$get_limits())), as_rgb(keys)), character())
  }
})

test_that("each outlier has its own panel, and no line or band bridges a gap", {
  set.seed(11)
  many <- autoplot(oht_test(value ~ id, as_long(shifted(60, 130, 1:30, 9)), time = "at"))
  expect_identical(as.vector(table(unique(many$data[c("sequence", "facet")])$facet)), rep(1L, 6))
  expect_match(many$labels$caption, "6 of\\s30 outliers")
  long <- transform(as_long(shifted(200)), at = at + 500 * (at > 100))
  plot <- autoplot(oht_test(value ~ id, long, time = "at"))
  band <- layer_of(plot, "GeomRibbon")$data
  expect_identical(
    unlist(tapply(plot$data$x, plot$data$curve, range), FALSE, FALSE), c(1, 100, 601, 700)
  )
  expect_identical(unlist(tapply(band$x, band$run, range), FALSE, FALSE), c(1, 100, 601, 700))
})

test_that("a fleet's ranking draws every sequence that its title counts", {
  set.seed(12)
  plot <- autoplot(oht_groups(list(a = shifted(60, 20, 1:5, 9), b = shifted(60, 20, 1:7, 9))))
  expect_match(plot$labels$title, "^12 sequences")
  expect_identical(sum(plot$data$named), 12L)
})

test_that("long titles are broken into lines, and like names stay apart", {
  title <- paste0(strrep("x", 45), "\nlatency, less what was expected")
  lines <- strsplit(broken_lines(title, 20), "\n")[[1]]
  expect_lte(max(nchar(lines)), 20)
  expect_identical(gsub(" ", "", paste(lines, collapse = "")), gsub("\\s", "", title))
  names <- paste0(strrep("a", 20), 1:2, strrep("b", 20))
  expect_identical(gsub("\n", "", plot_labels(names)), names)
})
