# Seeded data for the property tests.

# OUTSEQ_TEST_SCALE multiplies the number of random cases.
n_cases <- function(n) {
  ceiling(n * as.numeric(Sys.getenv("OUTSEQ_TEST_SCALE", "1")))
}

pick <- function(x) x[[sample.int(length(x), 1)]]

hard_samplers <- list(
  normal = function(n) rnorm(n),
  cauchy = function(n) rt(n, 1),
  counts = function(n) rpois(n, 2),
  skewed = function(n) rlnorm(n)
)

# Sequences with some outliers, and at times a huge offset or one huge value.
hard_case <- function(lengths, n_variables = 1) {
  draw <- pick(hard_samplers)
  odd <- sample.int(length(lengths), sample(0:2, 1))
  offset <- pick(c(0, 0, 1e9))
  x <- lapply(seq_along(lengths), function(j) {
    values <- offset + draw(lengths[j] * n_variables) + 2 * (j %in% odd)
    if (n_variables == 1) values else matrix(values, ncol = n_variables)
  })
  if (runif(1) < 0.25) x[[sample.int(length(x), 1)]][2] <- 1e12
  x
}

hard_bandwidth <- function() 10^pick(c(runif(1, -3, 3), runif(2, -0.5, 0.5)))

package_kernel <- function(family, bandwidth) {
  switch(family,
    gaussian = kernel_gaussian(bandwidth),
    laplace = kernel_laplace(bandwidth),
    custom = kernel_custom(oracle_kernel("laplace", bandwidth), 1)
  )
}

random_design <- function(type, n_sequences, kernel) {
  most <- ceiling(n_sequences / 2) - 1
  count <- pick(list(
    list(), list(max_outliers = 1), list(n_outliers = sample.int(most, 1))
  ))
  lower <- runif(1, 0, 0.12)
  upper <- lower + runif(1, 0, 0.3)
  middle <- runif(1, lower, upper)
  if (type == "zou") return(design_zou(middle, kernel = kernel))
  arguments <- switch(type,
    fixed = list(middle, pick(list(NULL, 4))),
    sequential = list(sample(2:5, 1), upper * pick(list(1, 3:1)), lower),
    two_phase = list(sample(3:6, 1), pick(c(1, 1.5, 3)), upper, lower, middle)
  )
  do.call(paste0("design_", type), c(arguments, count, list(kernel = kernel)))
}

shifted <- function(n = 100, m = 8, odd = 3, by = 2) {
  x <- matrix(rnorm(n * m), n, dimnames = list(NULL, paste0("s", seq_len(m))))
  x[, odd] <- x[, odd] + by
  x
}

as_long <- function(x) {
  data.frame(at = c(row(x)), id = colnames(x)[c(col(x))], value = c(x))
}

given <- function(...) design_fixed(0.15, kernel = kernel_gaussian(1), ...)

ar1 <- function(n, phi) {
  noise <- rnorm(n, sd = sqrt(1 - phi^2))
  c(stats::filter(noise, phi, "recursive", init = rnorm(1)))
}

expect_close <- function(actual, expected, within = 1e-10, label = NULL) {
  testthat::expect_identical(length(actual), length(expected))
  testthat::expect_lt(max(abs(actual - expected)), within, label = label)
}

paper_gap <- 0.361087238137

# A design in the paper's setting, with thresholds in units of its gap.
paper_design <- function(type, ...) {
  arguments <- list(...)
  thresholds <- startsWith(names(arguments), "lambda")
  arguments[thresholds] <- lapply(arguments[thresholds], `*`, paper_gap)
  arguments$kernel <- kernel_gaussian(1)
  do.call(paste0("design_", type), arguments)
}

paper_outlier <- function(n) rnorm(n, 1.5)

quiet_test <- function(...) suppressMessages(oht_test(...))

scores_of <- function(result) {
  stats::setNames(result$sequences$score, result$sequences$sequence)
}

printed <- function(x) {
  gsub(" +", " ", paste(utils::capture.output(print(x)), collapse = " "))
}

# Runs a function in a new R process, and gives its value.
in_new_process <- function(fun, ...) {
  environment(fun) <- globalenv()
  cluster <- parallel::makePSOCKcluster(1)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, eval, bquote(.libPaths(.(.libPaths()))))
  parallel::clusterCall(cluster, fun, ...)[[1]]
}

local_workers <- function(env = parent.frame()) {
  old <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(old), env)
}

# Healthy peers that depend a little in time, and have small offsets.
peers <- function(n = 400, m = 10) {
  x <- replicate(m, ar1(n, 0.3) + rnorm(1, sd = 0.1))
  `colnames<-`(x, paste0("s", seq_len(m)))
}

with_first <- function(x, change) {
  x[, 1] <- change(x[, 1])
  x
}

in_rows <- function(rows, change) function(x) replace(x, rows, change(x[rows]))

several <- function(variables, change = identity, n = 150) {
  x <- replicate(10, `colnames<-`(peers(n, variables), paste0("v", seq_len(variables))), FALSE)
  stats::setNames(c(list(change(x[[1]])), x[-1]), paste0("s", 1:10))
}

count_alarms <- function(runs, draw, ...) {
  sum(vapply(seq_len(runs), function(run) {
    quiet_test(draw(), permutations = 99, ...)$decision == "outliers"
  }, NA))
}
