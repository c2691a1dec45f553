# Benchmarks against other implementations.

# eummd if it is installed, and else the same algorithms from baseline.cpp.
mmd_peer <- function() {
  if (requireNamespace("eummd", quietly = TRUE)) {
    return(list(
      name = "eummd",
      gaussian = function(x, y) {
        eummd::mmd(x, y, beta = 0.5, kernel = "Gaussian", pval = FALSE)$stat
      },
      laplace = function(x, y) eummd::eummd(x, y, beta = 1, pval = FALSE)$stat
    ))
  }
  code <- new.env()
  Rcpp::sourceCpp("tools/bench/baseline.cpp", env = code)
  list(
    name = "baseline.cpp",
    gaussian = function(x, y) code$loop_gaussian(t(x), t(y), 0.5),
    laplace = function(x, y) code$sorted_laplace(x, y, 1)
  )
}

bench_mmd <- function() {
  peer <- mmd_peer()
  compare <- function(label, n, variables, theirs, kernel) {
    x <- drop(random_matrix(n, variables))
    y <- drop(random_matrix(n, variables)) + 0.5
    ours <- function() mmd2(x, y, kernel)
    report_ratio(
      paste0(label, ": ", peer$name, " / mmd2()"),
      function() theirs(x, y), ours
    )
    report("  difference in value", abs(theirs(x, y) - ours()))
  }
  gaussian <- kernel_gaussian(1)
  compare("n = 6,000", 6000, 1, peer$gaussian, gaussian)
  compare("10 variables, n = 5,000", 5000, 10, peer$gaussian, gaussian)
  compare("Laplace, n = 1e6", 1e6, 1, peer$laplace, kernel_laplace(1))
}

bench_energy <- function() {
  install_missing(any_version("energy"))
  healthy <- random_matrix(200, 10)
  cases <- list(healthy = healthy, `with an outlier` = healthy + (col(healthy) == 1))
  for (name in names(cases)) {
    x <- cases[[name]]
    report_ratio(
      paste0("10 x 200, identical peers, ", name, ": eqdist.etest() / oht_test()"),
      function() energy::eqdist.etest(c(x), rep(200, 10), R = 999),
      function() oht_test(x, peers = "identical")
    )
  }
}
