# Benchmarks against R's own primitives, and against smaller input.

given_design <- function(kernel = kernel_gaussian(1), ...) {
  design_fixed(0.3 * mmd2_normal(0, 1, 1.5, 1), kernel = kernel, ...)
}

bench_linear <- function() {
  x <- random_matrix(1e6, 10)
  design <- given_design()
  ours <- function() oht_test(x, design = design)
  report_ratio("10 x 1e6: oht_test() / exp()", ours, function() exp(x))
  report_ratio("10 x 1e6: oht_test() / sum()", ours, function() sum(x))
  paths <- list(
    Gaussian = design, Laplace = given_design(kernel_laplace(1)),
    default = design_fixed()
  )
  for (draw in c("rnorm", "rcauchy")) {
    for (path in names(paths)) bench_tenfold(path, paths[[path]], draw)
  }
}

bench_tenfold <- function(path, design, draw) {
  label <- paste0(path, ", ", draw, ", 10 x 1e6 / 10 x 1e5: ")
  makers <- lapply(c(1e7, 1e6), function(count) {
    eval(bquote(function() {
      x <- .(as.name(draw))(.(count))
      dim(x) <- c(.(count) / 10, 10)
      x
    }), globalenv())
  })
  test <- eval(bquote(function(x) oht_test(x, design = .(design))), globalenv())
  data <- lapply(makers, function(make) make())
  report_ratio(
    paste0(label, "time"), function() test(data[[1]]),
    function() test(data[[2]])
  )
  # With the data itself, as the test alone may add next to nothing.
  added <- vapply(makers, function(make) memory_of(make, test)[["added"]], 0)
  memory <- added + c(8e7, 8e6) / 2^20
  report(
    paste0(label, "memory"), memory[1] / memory[2],
    paste(round(added), "MB", collapse = " / ") |> paste("above the data")
  )
}

bench_threads <- function() {
  x <- replicate(10, random_matrix(2000, 10), simplify = FALSE)
  for (design in list(given_design(), design_fixed())) {
    on <- function(threads) function() oht_test(x, NULL, design, threads = threads)
    kind <- if (is.null(design$lambda)) "default" else "given threshold"
    report_ratio(
      paste0("10 x 2,000 x 10 variables, ", kind, ": 1 / 2 threads"),
      on(1), on(2)
    )
  }
}

with_outliers <- function(m, outliers) {
  x <- matrix(rnorm(100 * m), 100)
  x[, seq_len(outliers)] <- x[, seq_len(outliers)] + 1.5
  x
}

bench_search <- function() {
  design <- given_design()
  for (m in c(50, 100, 200, 500)) {
    found <- replicate(200, {
      outliers <- sample(0:(m / 10), 1)
      result <- oht_test(with_outliers(m, outliers), design = design)
      c(result$certified, setequal(result$outliers, seq_len(outliers)))
    })
    report(
      paste0(m, " x 100, up to 10% outliers: share certified"),
      mean(found[1, ]), paste0(100 * mean(found[2, ]), "% right")
    )
  }
  x <- with_outliers(10000, 20)
  ours <- function() oht_test(x, design = design)
  report_ratio("10,000 x 100: oht_test() / exp()", ours, function() exp(x))
  result <- ours()
  report(
    "  right and certified",
    result$certified && setequal(result$outliers, 1:20)
  )
  memory <- memory_of(function() x, function(x) oht_test(x, design = design))
  report("  peak memory of the process, MB", memory[["total"]])
  fleet <- with_outliers(1000, 20)
  seconds <- system.time(result <- oht_test(fleet))[["elapsed"]]
  report(
    "1,000 x 100, default: right", setequal(result$outliers, 1:20),
    paste(round(seconds, 2), "s")
  )
}

bench_simulate <- function() {
  runs <- 15000
  for (most in list(1, NULL)) {
    design <- given_design(n = 20, max_outliers = most)
    report_ratio(
      paste0(
        "10 x 20, ", if (is.null(most)) "any number" else "at most 1",
        ": oht_simulate() / rnorm()"
      ),
      function() oht_simulate(design, 10, 1, rnorm, function(n) rnorm(n, 1.5), runs),
      function() rnorm(runs * 200)
    )
  }
}

bench_monitor <- function() {
  endless <- design_sequential(5, 1, -1, kernel = kernel_gaussian(1))
  monitors <- lapply(c(1e5, 100), function(n) {
    update(oht_monitor(endless, 10), random_matrix(n, 10))
  })
  row <- rnorm(10)
  report_ratio(
    "An update at n = 100,000 / at n = 100: time",
    function() update(monitors[[1]], row), function() update(monitors[[2]], row)
  )
  bytes <- lengths(lapply(monitors, serialize, NULL))
  report(
    "  size of the monitor", bytes[1] / bytes[2],
    paste(round(bytes / 1024), "kB", collapse = " / ")
  )
}

bench_sketch <- function() {
  cluster <- parallel::makePSOCKcluster(2)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterSetRNGStream(cluster, 1)
  sketch_chunk <- function(chunk) {
    x <- matrix(runif(1e7, 0, 4), ncol = 10)
    x[, 3] <- x[, 3] + 0.01
    outseq::oht_sketch(x, kernel = outseq::kernel_gaussian(1), threads = 1)
  }
  environment(sketch_chunk) <- globalenv()
  seconds <- system.time({
    sketch <- do.call(c, parallel::parLapply(cluster, 1:100, sketch_chunk))
    result <- oht_test(sketch, design = design_fixed(1e-6))
  })[["elapsed"]]
  report(
    paste(format(sum(result$sequences$n)), "values on 2 workers: peak MB of one"),
    max(unlist(parallel::clusterCall(cluster, peak_memory))),
    paste0(round(seconds), " s, names ", toString(result$outliers))
  )
}
