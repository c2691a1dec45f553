# Sequences reduced to their kernel sums, which is all that a look needs.

sum_sequences <- function(data, kernel, work) {
  check_size(length(data$lengths), data$n_variables, kernel)
  check_pairs(sum(data$lengths), data$n_variables, kernel)
  kernel <- resolve_kernel(kernel, data, work)
  list(
    names = data$names, n_variables = data$n_variables, kernel = kernel,
    sums = in_core(cpp_sums(data, core_kernel(kernel), work))
  )
}

for_core <- function(summed) {
  summed$kernel <- core_kernel(summed$kernel)
  summed
}

# What sums know of their data: evenly spaced quantiles, slightly blurred.
sequences_from_features <- function(summed) {
  values <- in_core(cpp_feature_quantiles(summed))
  count <- length(summed$names)
  c(new_panel(values, rep(length(values) / count, count), summed$names), list(blurred = TRUE))
}
