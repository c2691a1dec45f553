# Timing and reporting for the benchmarks.

# The median seconds of each function. They take turns, so that a busy moment of
# the machine falls on all of them. Quick calls are repeated within a turn.
time_each <- function(calls, turns = 5) {
  once <- function(call, repeats) {
    invisible(gc())
    started <- Sys.time()
    for (i in seq_len(repeats)) call()
    as.double(Sys.time() - started, units = "secs") / repeats
  }
  first <- vapply(calls, once, 0, repeats = 1)
  times <- matrix(first, length(calls), turns)
  for (turn in seq_len(turns)) {
    for (i in which(first < 4)) {
      times[i, turn] <- once(calls[[i]], min(200, ceiling(0.1 / first[i])))
    }
  }
  apply(times, 1, median)
}

report <- function(label, value, detail = "") {
  if (is.numeric(value)) value <- format(signif(value, 3), big.mark = ",")
  table_row(trimws(label), value, detail)
}

report_ratio <- function(label, numerator, denominator) {
  seconds <- time_each(list(numerator, denominator))
  each <- vapply(signif(1000 * seconds, 3), format, "", big.mark = ",")
  report(label, seconds[1] / seconds[2], paste(each, "ms", collapse = " / "))
}

# The most memory that this process has held, in MB; NA except on Linux.
peak_memory <- function() {
  if (!file.exists("/proc/self/status")) return(NA_real_)
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  as.double(gsub("\\D", "", line)) / 1024
}

# The peak memory of a new R process that runs `call(prepare())`: in all, and
# above the peak of preparing alone.
memory_of <- function(prepare, call) {
  # Memory that is kept for speed is not what a user's process would hold.
  cluster <- withr::with_envvar(
    c(MALLOC_MMAP_MAX_ = NA, MALLOC_TRIM_THRESHOLD_ = NA), parallel::makePSOCKcluster(1)
  )
  on.exit(parallel::stopCluster(cluster))
  measure <- function(prepare, call, peak_memory) {
    library("outseq")
    options(outseq.threads = 1, outseq.progress = FALSE)
    data <- prepare()
    before <- peak_memory()
    suppressMessages(call(data))
    c(total = peak_memory(), added = peak_memory() - before)
  }
  environment(measure) <- globalenv()
  parallel::clusterCall(cluster, measure, prepare, call, peak_memory)[[1]]
}

random_matrix <- function(n, m, draw = rnorm) {
  x <- draw(n * m)
  dim(x) <- c(n, m)
  x
}
