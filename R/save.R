#' Save an object without risk to the file that it replaces
#'
#' `saveRDS()` writes over the old file at once, and does not notice when the disk
#' fills up. `oht_save()` writes a draft beside the file, reads it back, and only
#' then puts it in the file's place. If any step fails, that is an error, and the
#' old file stays as it was. Read the file with `readRDS()`.
#'
#' The file keeps its permissions, and its owner and group where you may set those. What is no plain
#' file, such as a named pipe, is refused. A symbolic link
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
  replace_file(file, serialize(x, NULL), function(path, how) gzfile(path, how, compression = 1))
  invisible(x)
}
