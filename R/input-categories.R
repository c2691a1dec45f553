# Text and factors as values: the shares of their categories are compared.

most_categories <- 50

# Those of an ordered factor keep their order. A factor's levels count even if no row has them yet.
labels_of <- function(columns) {
  own <- function(x) if (is.factor(x)) levels(x) else as.character(unique(x))
  labels <- unique(unlist(lapply(columns, own), use.names = FALSE))
  labels <- unique(enc2utf8(valid_text(labels[!is_blank(labels)])))
  if (is.ordered(columns[[1]])) labels else sort(labels, method = "radix")
}

# The distinct labels, or NULL for text that is something else: numbers, times or blanks.
distinct_labels <- function(columns) {
  labels <- labels_of(columns)
  if (is.ordered(columns[[1]]) && length(labels) <= most_categories) return(labels)
  number_like <- grepl("^[^[:alpha:]]*[0-9]|^[A-Z]{3} [-0-9]", utils::head(labels, 1000)) &
    !grepl("^[0-9]xx$|^[0-9]+([-_.:=)] ?| )[[:alpha:]][[:alpha:]_ -]+$", utils::head(labels, 1000))
  amounts <- grepl("^[0-9]+[-_ ][[:alpha:]]+$", labels) & duplicated(sub("^[0-9]+", "", labels))
  if (length(labels) == 0 || mean(number_like) >= 0.5 || any(amounts) || is_time_column(labels)) {
    return(NULL)
  }
  labels
}

is_factor_of_codes <- function(x) {
  is.factor(x) && nlevels(x) <= most_categories && all(grepl("^[0-9]+$", levels(x)))
}

# For a column of long data, whose rows belong to the sequences `id`.
category_labels <- function(x, name, id) {
  labels <- if (is_text(x)) distinct_labels(list(x))
  # factor(status) asks for categories, also where their names are numbers.
  if (is.null(labels) && is_factor_of_codes(x)) labels <- levels(x)
  if (is.null(labels)) return(NULL)
  codes <- category_codes(x, labels)
  own_label <- length(labels) >= max(3, length(unique(id$names))) &&
    all(codes == codes[id$first][id$index], na.rm = TRUE) && length(x) > length(id$first)
  used <- sum(tabulate(codes) > 0)
  if (own_label || used > min(most_categories, max(2, length(x) / if (is.factor(x)) 1.01 else 2))) {
    abort(
      "data", "Column ", quoted(name), " is not numeric, and its ", big(used),
      " labels look like ids and not like categories, of which there may be ", most_categories,
      ". Leave it out, or merge its rare labels.",
      columns = name
    )
  }
  labels
}

# For the sequences of a wide table or a list, which must all be text with labels in common. That is
# certain where earlier rows had the `known` labels.
shared_category_labels <- function(columns, known = NULL) {
  if (length(columns) == 0 || !all(vapply(columns, is_text, NA))) return(NULL)
  if (!is.null(known)) return(labels_of(columns))
  labels <- if (length(columns) >= 3) distinct_labels(columns)
  used <- if (is.factor(columns[[1]])) length(unique(unlist(columns))) else length(labels)
  if (used <= min(most_categories, max(2, sum(lengths(columns)) / 4))) labels
}

# Columns that each hold one sequence's readings of the same variable.
read_shared_variable <- function(columns, levels, what, names, field = "columns") {
  if (is.null(levels)) return(read_alike(columns, what, names, field))
  list(
    values = lapply(columns, category_codes, levels), levels = levels,
    ordered = is.ordered(columns[[1]])
  )
}

category_codes <- function(x, labels) as.double(match(valid_text(as.character(x)), labels))
