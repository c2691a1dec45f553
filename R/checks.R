# Argument checks and the wording of messages.

# `domain = NA` keeps a user's text from being treated as a message to translate.
abort <- function(...) stop(paste0(...), call. = FALSE, domain = NA)
warn <- function(...) warning(paste0(...), call. = FALSE, domain = NA)
inform <- function(...) message(paste0(...), domain = NA)

# Bytes that are not valid text would make every string function fail.
valid_text <- function(x) {
  broken <- !is.na(x) & !validEnc(x)
  x[broken] <- iconv(x[broken], "latin1", "UTF-8")
  x
}

quoted <- function(x) encodeString(valid_text(as.character(x)), quote = "\"")

listed <- function(x, most = 5) {
  if (length(x) > most) {
    x <- c(x[seq_len(most)], paste(big(length(x) - most), "more"))
  }
  last <- length(x)
  if (last < 2) return(paste(x, collapse = ""))
  paste(paste(x[-last], collapse = ", "), "and", x[last])
}

big <- function(n) formatC(n, format = "f", digits = 0, big.mark = ",")

counted <- function(n, one, many = paste0(one, "s")) {
  paste(big(n), if (n == 1) one else many)
}

short <- function(x) vapply(signif(x, 3), format, "", USE.NAMES = FALSE)

shown <- function(x) {
  if (is.null(x)) return("NULL")
  if (!is.atomic(x)) return(paste("an object of class", quoted(class(x)[1])))
  if (length(x) != 1) return(counted(length(x), "value"))
  if (is.character(x)) quoted(x) else format(x)
}

refuse <- function(name, expected, x) {
  abort("`", name, "` must be ", expected, ", not ", shown(x), ".")
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

check_number <- function(x, name, expected = "one finite number",
                         valid = is.finite) {
  if (!is_number(x) || !valid(x)) refuse(name, expected, x)
  as.double(x)
}

check_numbers <- function(x, name, expected = "finite numbers",
                          valid = is.finite) {
  if (!is.numeric(x) || length(x) == 0) refuse(name, expected, x)
  wrong <- is.na(x) | !valid(x)
  if (any(wrong)) refuse(name, expected, x[wrong][1])
  as.double(x)
}

check_count <- function(x, name, least = 1, most = 1e15) {
  expected <- if (most < 1e15) {
    paste("a whole number from", least, "to", big(most))
  } else {
    paste("a whole number of at least", least)
  }
  check_number(x, name, expected, function(x) {
    x >= least && x <= most && x == round(x)
  })
}

check_share <- function(x, name) {
  check_number(x, name, "a number between 0 and 1", function(x) x > 0 && x < 1)
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) refuse(name, "TRUE or FALSE", x)
  x
}

check_choice <- function(x, name, choices) {
  if (identical(x, choices)) return(choices[1])
  found <- if (is.character(x) && length(x) == 1) pmatch(x, choices) else NA
  if (is.na(found)) {
    refuse(name, paste("one of", toString(quoted(choices))), x)
  }
  choices[found]
}

check_function <- function(x, name, expected) {
  if (!is.function(x)) refuse(name, expected, x)
  x
}

# The layout of saved objects. Raising it needs a migration in check_object().
format_version <- 1L

new_object <- function(fields, class) {
  structure(c(fields, list(format_version = format_version)), class = class)
}

check_object <- function(x, name, class, expected) {
  if (!inherits(x, class) || !is.list(x)) refuse(name, expected, x)
  version <- x[["format_version"]]
  check_intact(is_number(version) && version >= 1, name, "format_version")
  if (version > format_version) {
    abort(
      "`", name, "` was saved by a newer version of outseq (format ", version,
      "; this version reads up to ", format_version, "). Update the package."
    )
  }
  invisible(x)
}

check_intact <- function(condition, name, part) {
  if (isTRUE(condition)) return(invisible())
  abort(
    "`", name, "` is damaged: its `", part, "` is not valid. Create it again."
  )
}

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

# Rows of "  Label      text", wrapped under the text.
aligned <- function(rows) {
  width <- max(40, getOption("width") - 14)
  unlist(Map(function(label, text) {
    lines <- strwrap(text, width)
    labels <- c(label, rep("", length(lines) - 1))
    paste0("  ", formatC(labels, width = -12), lines)
  }, names(rows), rows), use.names = FALSE)
}
