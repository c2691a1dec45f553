# The one way in which a file is replaced.

# The `bytes` go to a draft through a connection from `open(path, mode)`, and are read back. Only
# then does the draft take the place of the file.
replace_file <- function(file, bytes, open = base::file) {
  # A symbolic link stays one.
  target <- link_target(file)
  if (file.exists(target) && !cpp_is_plain_file(enc2native(target))) {
    abort("file", quoted(file), " is no plain file, and is not replaced.", argument = "file")
  }
  draft <- tempfile(paste0(basename(target), "-"), dirname(target), ".draft")
  # Nobody else may read the draft of a private file.
  usual <- Sys.umask("077")
  on.exit({
    Sys.umask(usual)
    unlink(draft, expand = FALSE)
  })
  failure <- tryCatch(
    replace_by_draft(bytes, open, draft, target, as.octmode("666") & !usual),
    error = conditionMessage, warning = conditionMessage
  )
  if (is.null(failure)) return(invisible())
  abort(
    "file", "Could not save ", quoted(file), ": ", failure, ". Any earlier file is unchanged. ",
    "Check that the folder exists, may be written to, and has room.",
    argument = "file"
  )
}

# normalizePath() follows a link only to a file that exists. 40 is the kernel's limit on links.
link_target <- function(file) {
  for (step in 1:40) {
    to <- Sys.readlink(file)
    if (is.na(to) || to == "") break
    file <- if (startsWith(to, "/")) to else file.path(dirname(file), to)
  }
  normalizePath(file, mustWork = FALSE)
}

# Gives NULL, or what went wrong. `mode` is that of a new file.
replace_by_draft <- function(bytes, open, draft, target, mode) {
  through <- function(how, use) {
    connection <- open(draft, how)
    on.exit(close(connection))
    use(connection)
  }
  through("wb", function(connection) writeBin(bytes, connection))
  read <- through("rb", function(connection) readBin(connection, "raw", length(bytes) + 1))
  if (!identical(read, bytes)) return("what was written is incomplete")
  failure <- cpp_sync_file(enc2native(draft))
  if (failure != "") return(failure)
  if (file.exists(target)) {
    cpp_copy_owner(enc2native(target), enc2native(draft))
    mode <- file.mode(target)
  }
  Sys.chmod(draft, mode, use_umask = FALSE)
  if (!file.rename(draft, target)) return("the draft could not take the file's place")
  # The file is in its place by now, also if its folder cannot be synced.
  cpp_sync_file(enc2native(dirname(target)))
  NULL
}
