# Values as text, for messages and prints.

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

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

big <- function(n) formatC(n, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")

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

# Rows of "  Label      text", wrapped under the text.
aligned <- function(rows) {
  width <- max(40, getOption("width") - 14)
  unlist(Map(function(label, text) {
    lines <- strwrap(text, width)
    labels <- c(label, rep("", length(lines) - 1))
    paste0("  ", formatC(labels, width = -12), lines)
  }, names(rows), rows), use.names = FALSE)
}

# Names as they are, but with line breaks and terminal codes made visible.
as_text <- function(names) encodeString(names)
