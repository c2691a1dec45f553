# Saved objects, and their format.

# The layout of saved objects. migrate.R brings those of earlier formats up to it.
format_version <- 5L

new_object <- function(fields, class) {
  `class<-`(c(fields, list(format_version = format_version)), class)
}

check_object <- function(x, name, class, expected) {
  if (!inherits(x, class) || !is.list(x)) refuse(name, expected, x)
  check_version(x[["format_version"]], name)
  invisible(x)
}

check_version <- function(version, name) {
  check_intact(is_number(version) && version >= 1, name, "format_version")
  if (version > format_version) {
    abort(
      "object", "`", name, "` was saved by a newer version of outseq (format ", version,
      "; this version reads up to ", format_version, "). Update the package."
    )
  }
}

check_intact <- function(condition, name, part) {
  if (isTRUE(condition)) return(invisible())
  abort(
    "object", "`", name, "` is damaged: its `", part, "` is not valid. Create it again.",
    argument = name
  )
}

check_names_intact <- function(names, name) {
  check_intact(
    is.character(names) && !anyNA(names) && anyDuplicated(names) == 0,
    name, "names"
  )
}

# A data frame from columns of one length, without the cost of data.frame().
new_table <- function(columns) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame",
    row.names = .set_row_names(length(columns[[1]]))
  )
  columns
}
