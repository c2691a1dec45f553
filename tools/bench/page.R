# Tables in Markdown, and their way into the pages of docs/.

table_row <- function(...) cat("| ", paste(c(...), collapse = " | "), " |\n", sep = "")

table_head <- function(names) {
  table_row(names)
  cat(strrep("|---", length(names)), "|\n", sep = "")
}

# A matrix with row names, or a named vector.
show <- function(title, table) {
  if (is.null(dim(table))) table <- cbind(count = table)
  if (is.numeric(table)) table <- signif(table, 3)
  table[is.na(table)] <- "-"
  cat("\n", title, ":\n\n", sep = "")
  table_head(c("", gsub("_", " ", colnames(table))))
  for (row in seq_len(nrow(table))) table_row(rownames(table)[row], table[row, ])
}

# Runs the parts that `arguments` name, or else all. With --write, what a part
# prints replaces the lines of a page between <!-- name --> and <!-- end -->.
run_parts <- function(parts, arguments, pages) {
  chosen <- setdiff(arguments, "--write")
  if (!all(chosen %in% names(parts))) {
    stop("Give a folder, --write, or any of ", toString(names(parts)), call. = FALSE)
  }
  for (name in if (length(chosen) > 0) chosen else names(parts)) {
    set.seed(1)
    printed <- utils::capture.output(invisible(suppressMessages(parts[[name]]())), split = TRUE)
    if (!"--write" %in% arguments) next
    page <- Find(function(one) paste("<!--", name, "-->") %in% readLines(one), pages)
    if (is.null(page)) next
    lines <- readLines(page)
    first <- match(paste("<!--", name, "-->"), lines)
    last <- first + match("<!-- end -->", lines[-seq_len(first)])
    writeLines(c(lines[seq_len(first)], printed, "", lines[last:length(lines)]), page)
  }
}
