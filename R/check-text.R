# Values as text, for messages and prints.

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

# Bytes that are not valid text would make every string function fail.
valid_text <- function(x) {
  broken <- !is.na(x) & !validEnc(x)
  x[broken] <- iconv(x[broken], "latin1", "UTF-8")
  x
}

# Bytes that are UTF-8 are the same name in every locale, also where cron has none.
locale_free <- function(names) {
  if (!anyNA(iconv(names, "ASCII", "ASCII"))) return(names)
  unmarked <- Encoding(names) == "unknown" & validUTF8(names) & !isTRUE(l10n_info()[["Latin-1"]])
  Encoding(names[unmarked]) <- "UTF-8"
  enc2utf8(names)
}

quoted <- function(x) replace(sprintf("\"%s\"", as_text(x)), is.na(x), "NA")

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

# Names as they were typed. Line breaks, terminal codes and marks of direction are made visible.
as_text <- function(names) {
  text <- locale_free(valid_text(as.character(names)))
  hidden <- c(1:31, 127:159, 0x2028:0x202e, 0x2066:0x2069)
  for (i in grep("[^ -~]", text, useBytes = TRUE)) {
    codes <- utf8ToInt(text[i])
    if (anyNA(codes)) next
    signs <- intToUtf8(codes, multiple = TRUE)
    signs[codes %in% hidden] <- sprintf("\\u%04x", codes[codes %in% hidden])
    signs[codes < 32] <- encodeString(intToUtf8(codes[codes < 32], multiple = TRUE))
    text[i] <- paste(signs, collapse = "")
  }
  replace(text, is.na(text), "<NA>")
}
