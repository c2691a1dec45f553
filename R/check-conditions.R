#' Errors, warnings and messages
#'
#' Every condition of the package has two classes of its own, so a script can
#' handle it without reading its text. The wide one is `outseq_error`,
#' `outseq_warning` or `outseq_message`. The narrow one adds a kind, as in
#' `outseq_error_data`.
#'
#' | kind | is about |
#' |---|---|
#' | `argument` | an argument that is not valid, or does not suit the others |
#' | `data` | values, ids or a layout that cannot be used |
#' | `time` | the times |
#' | `formula` | the formula |
#' | `limit` | input past a [limit][outseq-package] |
#' | `object` | a saved object that is damaged, or from a newer release |
#' | `function` | a function of yours that failed: a kernel or a sampler |
#' | `dropped` | readings, sequences or columns that were left out |
#' | `guess` | a reading of the data that may not be what you meant |
#' | `unused` | an argument that takes no part in the decision |
#' | `calibration` | a request that a calibration cannot meet |
#' | `finished` | an update of a monitor that has decided |
#' | `untested` | groups of a fleet that could not be tested |
#' | `file` | a file that could not be saved |
#' | `progress` | long work |
#'
#' Where they apply, the fields `sequences`, `columns`, `rows`, `groups` and
#' `argument` hold all that the condition is about, also where its text lists
#' only a few.
#' @examples
#' tryCatch(
#'   oht_test(list(a = 1:9, b = 1:9, c = c(1, Inf))),
#'   outseq_error_data = function(error) error[c("sequences", "rows")]
#' )
#' @name outseq-conditions
NULL

# Unnamed arguments make up the text, and named ones are the fields.
new_condition <- function(type, .kind, ...) {
  parts <- list(...)
  named <- nzchar(names(parts) %||% character(length(parts)))
  structure(
    c(list(message = paste(unlist(parts[!named]), collapse = ""), call = NULL), parts[named]),
    class = c(paste0("outseq_", type, c(paste0("_", .kind), "")), type, "condition")
  )
}

abort <- function(.kind, ...) stop(new_condition("error", .kind, ...))
warn <- function(.kind, ...) warning(new_condition("warning", .kind, ...))
inform <- function(.kind, ...) message(new_condition("message", .kind, ..., "\n"))

# Gives the core's errors their classes.
in_core <- function(call) {
  withCallingHandlers(call, `C++Error` = function(error) {
    if (inherits(error, "std::bad_alloc")) {
      abort("limit", "There is not enough memory for this. Use less data at a time.")
    }
    kind <- switch(class(error)[1],
      `std::length_error` = "limit", `std::domain_error` = "data", "object"
    )
    abort(kind, conditionMessage(error))
  })
}

# Says of each condition that it is about the baseline.
in_baseline <- function(code) {
  restate <- function(raise, condition) {
    kind <- sub(".*_", "", class(condition)[1])
    fields <- condition[!names(condition) %in% c("message", "call")]
    do.call(raise, c(list(kind, "In `baseline`: ", trimws(condition$message)), fields))
  }
  withCallingHandlers(
    code,
    outseq_error = function(error) restate(abort, error),
    outseq_message = function(said) {
      restate(inform, said)
      invokeRestart("muffleMessage")
    }
  )
}
