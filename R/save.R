#' Save an object without risk to the file that it replaces
#'
#' `saveRDS()` writes over the old file at once, and does not notice when the disk
#' fills up. `oht_save()` writes a draft beside the file, reads it back, and only
#' then puts it in the file's place. If any step fails, that is an error, and the
#' old file stays as it was. Read the file with `readRDS()`.
#'
#' The file keeps its permissions, and its owner and group where you may set those. A symbolic link
#' stays one, also if its target does not exist yet. The file is synced to the disk, so that it
#' outlasts a power cut, except on Windows.
#'
#' @param x Any object, such as a [watch][oht_watch].
#' @param file A string: the path to write to.
#' @return `x`, invisibly.
#' @examples
#' file <- tempfile(fileext = ".rds")
#' oht_save(oht_watch(), file)
#' readRDS(file)
#' @export
oht_save <- function(x, file) {
  check_required("x", "file")
  check_path(file)
  # A symbolic link stays one.
  target <- link_target(file)
  draft <- tempfile(paste0(basename(target), "-"), dirname(target), ".draft")
  on.exit(unlink(draft))
  bytes <- serialize(x, NULL)
  failure <- tryCatch(
    replace_by_draft(bytes, draft, target),
    error = conditionMessage, warning = conditionMessage
  )
  if (!is.null(failure)) refuse_file("save", file, c(failure, ". Any earlier file is unchanged"))
  invisible(x)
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

# Gives NULL, or what went wrong.
replace_by_draft <- function(bytes, draft, target) {
  through <- function(mode, use) {
    connection <- gzfile(draft, mode, compression = 1)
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
    Sys.chmod(draft, file.mode(target), use_umask = FALSE)
  }
  if (!file.rename(draft, target)) return("the draft could not take the file's place")
  # The file is in its place by now, also if its folder cannot be synced.
  cpp_sync_file(enc2native(dirname(target)))
  NULL
}
