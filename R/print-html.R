# Pieces of a web page. Whatever is not marked as HTML is escaped.

as_html <- function(text) structure(paste(text, collapse = "\n"), class = "outseq_html")

escaped <- function(text) {
  if (inherits(text, "outseq_html")) return(unclass(text))
  text <- locale_free(valid_text(as.character(text)))
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;", "'" = "&#39;")
  for (sign in names(entities)) text <- gsub(sign, entities[[sign]], text, fixed = TRUE)
  text
}

# An element around its children, or NULL if it has none.
html_tag <- function(name, ..., class = NULL) {
  inner <- unlist(lapply(list(...), escaped))
  if (length(inner) == 0) return(NULL)
  as_html(paste0(
    "<", name, if (!is.null(class)) paste0(" class=\"", class, "\""), ">",
    paste(inner, collapse = "\n"), "</", name, ">"
  ))
}

# An element for each of the texts.
html_each <- function(name, texts) {
  if (length(texts) > 0) as_html(paste0("<", name, ">", escaped(texts), "</", name, ">"))
}

html_join <- function(pieces) {
  if (length(unlist(pieces)) > 0) as_html(unlist(lapply(pieces, escaped)))
}

most_table_rows <- 200
# The others are folded away.
most_open_rows <- 10

# `columns` is a named list of texts, and `count` the number of rows that there are in all.
html_table <- function(columns, count = length(columns[[1]]), most = most_table_rows) {
  if (count == 0) return(NULL)
  columns <- lapply(Filter(length, columns), utils::head, most)
  cells <- Map(function(title, texts) {
    paste0(
      "<td data-title=\"", escaped(title), "\">", escaped(replace(texts, is.na(texts), "")), "</td>"
    )
  }, names(columns), columns)
  shown <- length(columns[[1]])
  rows <- paste0("<tr>", do.call(paste0, unname(cells)), "</tr>")
  head <- html_tag("thead", html_tag("tr", html_each("th", names(columns))))
  table <- function(rows) html_tag("table", head, html_tag("tbody", as_html(rows)))
  html_join(list(
    table(utils::head(rows, most_open_rows)),
    if (shown > most_open_rows) {
      html_tag(
        "details", html_each("summary", paste(big(shown - most_open_rows), "more")),
        table(rows[-seq_len(most_open_rows)])
      )
    },
    if (count > shown) {
      html_each("p", paste("The first", big(shown), "of", big(count), "are listed."))
    }
  ))
}

base64 <- function(bytes) {
  missing <- -length(bytes) %% 3
  triples <- matrix(c(as.integer(bytes), integer(missing)), 3)
  numbers <- colSums(triples * c(65536, 256, 1))
  digits <- rep(numbers, each = 4) %/% c(262144, 4096, 64, 1) %% 64
  signs <- charToRaw(paste(c(LETTERS, letters, 0:9, "+/"), collapse = ""))[digits + 1]
  signs[length(signs) + 1 - seq_len(missing)] <- charToRaw("=")
  rawToChar(signs)
}

# The plot's words become the page's own text, which a phone can wrap.
html_figure <- function(plot, description) {
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  caption <- gsub("\n", " ", plot$labels$caption %||% character())
  plot <- plot + ggplot2::labs(title = NULL, subtitle = NULL, caption = NULL)
  before <- grDevices::dev.cur()
  # Cairo needs no display.
  type <- if (capabilities("cairo")) "cairo" else getOption("bitmapType")
  opened <- try(grDevices::png(file, 5.4, 3.7, "in", res = 170, type = type), silent = TRUE)
  if (inherits(opened, "try-error")) {
    return(html_each("p", "The R that wrote this page could not draw its picture."))
  }
  tryCatch(print(plot), finally = {
    grDevices::dev.off()
    if (before > 1) grDevices::dev.set(before)
  })
  html_tag("figure", as_html(paste0(
    "<img alt=\"", escaped(description), "\" src=\"data:image/png;base64,",
    base64(readBin(file, "raw", file.size(file))), "\">"
  )), html_each("figcaption", caption))
}

html_page <- function(title, body) {
  style <- readLines(system.file("report.css", package = "outseq", mustWork = TRUE))
  c(
    "<!DOCTYPE html>", "<html lang=\"en\">", "<head>", "<meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    html_tag("title", title), html_tag("style", as_html(style)), "</head>",
    html_tag("body", html_tag("main", body)), "</html>"
  )
}
