# Why numbers came as text, and what to do about it.

refuse_text <- function(x, what, ...) {
  text <- trimws(valid_text(as.character(x)), whitespace = "[\\h\\v]")
  filled <- !is.na(text) & text != ""
  unread <- filled & is.na(suppressWarnings(as.numeric(text)))
  if (!any(unread)) {
    abort(
      "data", what, " is not numeric: its numbers are stored as ",
      if (is.factor(x)) "a factor" else "text", ". Convert them with as.numeric(as.character()).",
      ...
    )
  }
  cause <- text_cause(text, unread, filled)
  abort(
    "data", what, " is not numeric: row ", big(cause$row), " holds the text ",
    quoted(substr(text[cause$row], 1, 40)), ". ", cause$remedy,
    rows = which(unread), ...
  )
}

text_cause <- function(text, unread, filled) {
  matches <- function(pattern) unread & grepl(pattern, text, perl = TRUE)
  grouped <- function(mark, decimal) {
    matches(paste0("^[-+]?[1-9][0-9]{0,2}(", mark, "[0-9]{3})+(", decimal, "[0-9]+)?$"))
  }
  comma <- matches("^[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?$")
  thousands <- grouped(",", "\\.")
  number <- "[-+]?[0-9][0-9.,]*([eE][-+]?[0-9]+)?"
  causes <- list(
    list(
      grouped("\\.", ",") | grouped("[\\h'_]", "[.,]"),
      "It has marks between the thousands. Remove them with gsub(), and make any decimal ",
      "comma a point."
    ),
    list(
      thousands & !any(comma & !thousands),
      "If the comma separates thousands, remove it with gsub(\",\", \"\", x). If it is a ",
      "decimal comma, read the file with `dec = \",\"`."
    ),
    list(comma, "If that is a decimal comma, read the file with `dec = \",\"`."),
    list(matches("[;\t|]"), "The file seems to have another separator: read it with `sep`."),
    list(
      matches(paste0("^[<>]=? ?", number, "$")),
      "If that is a limit of detection, replace it with a number, such as the limit."
    ),
    list(
      matches(paste0("^", number, "\\h*[^0-9.,:/\\h-][^0-9]{0,11}[23]?$")),
      "The number has a unit after it. Remove the unit with sub(), after making sure that ",
      "all rows have the same one."
    ),
    list(
      matches(paste0("^([^[:alnum:]+.,-]{1,3}|[A-Z]{3} )", number, "\\)?$")),
      "The number has a sign or a currency before it. Remove that with sub(), and write a ",
      "minus as \"-\"."
    )
  )
  for (cause in causes) {
    if (any(cause[[1]])) return(list(row = which(cause[[1]])[1], remedy = cause[-1]))
  }
  list(row = which(unread)[1], remedy = if (all(unread[filled])) {
    c(
      "If it marks a state, compare it with one, as in `status == \"OK\"`. If the file has title ",
      "rows, read it with `skip`. Leave the column out if it is no measurement."
    )
  } else if (all(which(unread) <= 5)) {
    "If that is a title or a unit, `skip` its row; else use `na.strings`."
  } else {
    "If that marks a missing value, read the file with `na.strings`."
  })
}
