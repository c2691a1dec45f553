# Spreading the batches of a simulation over the workers of a future plan.

run_batches <- function(job) {
  job$length <- next_draw_length(job$tests, 0)
  job$batch_runs <- runs_that_fit(job, job$length)
  job$seed <- as.double(draw_seed())
  job$rng_kind <- RNGkind()
  job$batches <- ceiling(job$runs / job$batch_runs)
  progress <- progressr::progressor(min(job$batches, progress_steps))
  heartbeat <- new_heartbeat("Simulating")
  if (!has_workers()) return(simulate_batches(job, 1, job$batches, progress, heartbeat))
  shares <- min(job$batches, future::nbrOfWorkers(), 1000)
  ends <- round(seq(0, job$batches, length.out = shares + 1))
  arguments <- function(i) list(job, ends[i] + 1, ends[i + 1], progress)
  kernels <- lapply(job$tests, function(test) test$kernel[["fun"]])
  add_batches(on_workers(simulate_batches, arguments, shares, c(job$sources, kernels), heartbeat))
}

progress_steps <- 100

simulate_batches <- function(job, from, to, progress, heartbeat) {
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
