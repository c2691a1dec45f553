# Spreading the batches of a simulation over the workers of a future plan.

run_batches <- function(job) {
  job$length <- next_draw_length(job$tests, 0)
  job$batch_runs <- runs_that_fit(job, job$length)
  job$seed <- draw_seed()
  job$rng_kind <- RNGkind()
  job$batches <- ceiling(job$runs / job$batch_runs)
  progress <- progressr::progressor(min(job$batches, progress_steps))
  heartbeat <- new_heartbeat("Simulating")
  if (inherits(future::plan(), "sequential")) {
    return(simulate_batches(job, 1, job$batches, progress, heartbeat))
  }
  shares <- min(job$batches, future::nbrOfWorkers(), 1000)
  ends <- round(seq(0, job$batches, length.out = shares + 1))
  needs <- outside_needs(job)
  futures <- lapply(seq_len(shares), function(i) {
    call <- as.call(list(
      simulate_batches, job, ends[i] + 1, ends[i + 1], progress
    ))
    # Each batch seeds itself, so the framework's own seeds are not needed.
    future::future(
      call,
      substitute = FALSE, globals = needs$globals, packages = needs$packages,
      seed = NULL
    )
  })
  while (!all(vapply(futures, future::resolved, NA))) {
    heartbeat(-1)
    Sys.sleep(0.02)
  }
  add_batches(future::value(futures))
}

progress_steps <- 100

# What the user's functions take from the workspace and from packages.
outside_needs <- function(job) {
  kernels <- lapply(job$tests, function(test) test$kernel[["fun"]])
  found <- lapply(Filter(is.function, c(job$sources, kernels)), function(fun) {
    future::getGlobalsAndPackages(fun, environment(fun) %||% baseenv())
  })
  names <- unlist(lapply(found, function(one) names(one$globals)))
  list(
    globals = mget(intersect(ls(globalenv(), all.names = TRUE), names), globalenv()),
    packages = unique(unlist(lapply(found, `[[`, "packages")))
  )
}

simulate_batches <- function(job, from, to, progress,
                             heartbeat = function(share) NULL) {
  restore_rng <- saved_rng()
  on.exit(restore_rng())
  if (!identical(RNGkind(), job$rng_kind)) {
    suppressWarnings(do.call(RNGkind, as.list(job$rng_kind)))
  }
  work <- new_work(job$threads, progress = FALSE)
  work$heartbeat <- function(share) heartbeat((batch - 1) / job$batches)
  steps_by <- function(batch) {
    (batch * min(job$batches, progress_steps)) %/% job$batches
  }
  tallies <- 0
  kept <- list()
  for (batch in from:to) {
    set.seed((job$seed + batch) %% .Machine$integer.max)
    runs <- min(job$batch_runs, job$runs - (batch - 1) * job$batch_runs)
    draws <- draw_runs(job, runs, job$length)
    found <- test_runs(job, job$tests, draws, runs, job$length, work)
    tallies <- tallies + do.call(rbind, lapply(found, tally_runs))
    if (job$keep_runs) kept[[batch - from + 1]] <- found
    if (steps_by(batch) > steps_by(batch - 1)) progress()
    heartbeat(batch / job$batches)
  }
  list(tallies = tallies, kept = kept)
}

add_batches <- function(parts) {
  list(
    tallies = Reduce(`+`, lapply(parts, `[[`, "tallies")),
    kept = do.call(c, lapply(parts, `[[`, "kept"))
  )
}

# A function that puts the random numbers back to where they are now.
saved_rng <- function() {
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  state <- get(".Random.seed", globalenv())
  function() assign(".Random.seed", state, globalenv())
}
