# How the core is asked to work: threads, progress, budgets and limits.

new_work <- function(threads, label = "Testing", progress = TRUE) {
  list(
    threads = check_count(threads, "threads"),
    vector_bits = switch(tolower(Sys.getenv("OUTSEQ_SIMD")),
      off = 128, avx2 = 256, 512
    ),
    heartbeat = if (progress) new_heartbeat(label) else function(share) NULL
  )
}

# The core calls this many times a second. It speaks once `outseq.progress`
# seconds have passed, and then ever less often.
new_heartbeat <- function(label) {
  started <- proc.time()[["elapsed"]]
  wait <- getOption("outseq.progress", 3)
  if (!is_number(wait)) wait <- if (isFALSE(wait)) Inf else 3
  due <- wait
  function(share) {
    elapsed <- proc.time()[["elapsed"]] - started
    if (elapsed < due) return(invisible())
    due <<- elapsed + max(wait, min(elapsed / 2, 30))
    done <- if (share >= 0) paste0(floor(100 * share), "% of this step, ")
    inform("progress", label, ": ", done, round(elapsed), " s so far")
  }
}

positive_option <- function(name, default) {
  check_number(
    getOption(name, default), paste0("options(", name, ")"),
    "a positive number", function(x) x > 0
  )
}

draw_seed <- function() sample.int(.Machine$integer.max, 1)

limits <- list(
  sequences = 50000, table_sequences = 5000, variables = 2000,
  run_values = 2e8, runs = 1e10, kept_runs = 1e8,
  betting_pairs = 1e6, exact_numbers = 3e8, watched = 1e5, watched_in_all = 1e6
)

has_features <- function(kernel, n_variables) {
  kernel$name == "gaussian" && n_variables == 1
}

# An update, which is `partial`, may be for a watch, whose limit is higher.
check_extent <- function(n_sequences, n_variables = 1, partial = FALSE) {
  most <- if (partial) limits$watched else limits$sequences
  if (n_variables > limits$variables) {
    abort(
      "limit", "The data has ", big(n_variables), " variables; the limit is ",
      big(limits$variables), ". Select some, or use principal components."
    )
  }
  if (n_sequences > most) {
    abort(
      "limit", "The data has ", big(n_sequences), " sequences; the limit is ",
      big(most), ". Test them in groups. If the sequences are ",
      "the rows of a matrix, transpose it with t()."
    )
  }
}

# Without features, the sums are a table of all pairs of sequences.
check_size <- function(n_sequences, n_variables, kernel) {
  check_extent(n_sequences, n_variables)
  if (!has_features(kernel, n_variables) && n_sequences > limits$table_sequences) {
    abort(
      "limit", "The data has ", big(n_sequences), " sequences; with this kernel and ",
      counted(n_variables, "variable"), " the limit is ",
      big(limits$table_sequences), ". Test them in groups, or one variable at ",
      "a time with kernel_gaussian()."
    )
  }
}

# Roughly the arithmetic for one pair of observations.
pair_cost <- function(kernel, n_variables) {
  n_variables + if (kernel$name == "custom") 200 else 8
}

# `stepwise` work adds observations one by one, which sorting cannot serve.
most_paired <- function(n_variables, kernel, stepwise = FALSE) {
  sorted <- kernel$name == "laplace" && n_variables == 1 && !stepwise
  if (sorted || has_features(kernel, n_variables)) return(Inf)
  most_work <- positive_option("outseq.max_work", 2e12)
  floor(sqrt(2 * most_work / pair_cost(kernel, n_variables)))
}

check_pairs <- function(n, n_variables, kernel, stepwise = FALSE) {
  most <- most_paired(n_variables, kernel, stepwise)
  if (n <= most) return(invisible())
  abort(
    "limit", "This kernel compares every pair of observations, and ", big(n),
    " observations are past the limit of ", big(most), " for ",
    counted(n_variables, "variable"), ". Thin the data, test one variable at ",
    "a time with kernel_gaussian(), or raise options(outseq.max_work)."
  )
}

# The test by betting keeps a sum for each pair of sequences and each of about 8 bets a variable.
check_bets <- function(n_sequences, n_variables) {
  most <- floor(sqrt(limits$betting_pairs / n_variables))
  if (n_sequences <= most) return(invisible())
  abort(
    "limit", "The data has ", big(n_sequences), " sequences; without thresholds and with ",
    counted(n_variables, "variable"), ", this design's limit is ", big(most),
    ". Test them in groups, or use design_fixed()."
  )
}

# The exact test sorts the readings once for each variable, and for each pair of up to 16. Its
# permutations keep about 50 features a variable for up to 120 parcels a sequence.
check_exact_work <- function(lengths, n_variables, permutations, own_kernel) {
  sorts <- n_variables + if (n_variables <= 16) n_variables^2 else 0
  features <- if (own_kernel) 100 * sum(lengths) else 50 * n_variables * sum(pmin(lengths, 120))
  held <- max(sum(lengths) * sorts, if (permutations > 0) features)
  work <- min(features, 1e4 * length(lengths) * n_variables) * permutations
  if (held <= limits$exact_numbers && work <= positive_option("outseq.max_work", 2e12)) {
    return(invisible())
  }
  abort(
    "limit", big(sum(lengths)), " readings of ", counted(n_variables, "variable"), " with ",
    big(permutations), " permutations are past the limit of the exact test. Test them in groups, ",
    "select variables, or lower `permutations`."
  )
}

check_run_values <- function(values) {
  if (values <= limits$run_values) return(invisible())
  abort(
    "limit", "One run would take up to ", big(values), " values; the limit is ",
    big(limits$run_values), ". Use fewer sequences, or a shorter design."
  )
}

check_run_size <- function(n_sequences, length, n_variables, design) {
  check_size(n_sequences, n_variables, design$kernel)
  check_run_values(n_sequences * length * n_variables)
  check_pairs(
    n_sequences * length, n_variables, design$kernel,
    stepwise = design$type == "sequential"
  )
}
