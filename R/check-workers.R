# Work on the workers of a future plan.

# A plan can only have been set if the package is loaded, which takes a while.
has_workers <- function() isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")

# What the user's functions take from the workspace and from packages.
outside_needs <- function(functions) {
  found <- lapply(Filter(is.function, functions), function(fun) {
    future::getGlobalsAndPackages(fun, environment(fun) %||% baseenv())
  })
  names <- as.character(unlist(lapply(found, function(one) names(one$globals))))
  list(
    globals = mget(intersect(ls(globalenv(), all.names = TRUE), names), globalenv()),
    packages = unique(unlist(lapply(found, `[[`, "packages")))
  )
}

# A worker's heartbeat. It stops the work once the caller has given up.
run_share <- function(fun, arguments, stop_file) {
  do.call(fun, c(arguments, heartbeat = function(share) {
    if (file.exists(stop_file)) abort("progress", "The work was stopped.")
  }))
}

# The values of `fun` for `arguments(1)` to `arguments(count)`, which it gets with
# a `heartbeat`. After an error or an interrupt, no worker goes on.
on_workers <- function(fun, arguments, count, user_functions, heartbeat) {
  needs <- outside_needs(user_functions)
  stop_file <- tempfile("outseq-stop-")
  futures <- list()
  on.exit(stop_workers(futures, stop_file))
  for (i in seq_len(count)) {
    # Each share seeds itself, so the framework's own seeds are not needed.
    futures[[i]] <- future::future(
      as.call(list(run_share, fun, arguments(i), stop_file)),
      substitute = FALSE, globals = needs$globals, packages = needs$packages, seed = NULL
    )
  }
  values <- vector("list", count)
  open <- seq_len(count)
  while (length(open) > 0) {
    done <- open[vapply(futures[open], future::resolved, NA)]
    values[done] <- lapply(futures[done], future::value)
    open <- setdiff(open, done)
    heartbeat(-1)
    if (length(done) == 0) Sys.sleep(0.01)
  }
  futures <- list()
  values
}

# The file reaches workers that share this machine's disk. Newer releases of
# future can cancel the others.
stop_workers <- function(futures, stop_file) {
  if (length(futures) == 0) return(invisible())
  file.create(stop_file)
  running <- function(one) !isTRUE(tryCatch(future::resolved(one), error = function(e) TRUE))
  deadline <- Sys.time() + 0.6
  while (length(futures <- Filter(running, futures)) > 0 && Sys.time() < deadline) Sys.sleep(0.02)
  cancel <- get0("cancel", asNamespace("future"), inherits = FALSE)
  if (!is.null(cancel)) for (one in futures) try(cancel(one), silent = TRUE)
}
