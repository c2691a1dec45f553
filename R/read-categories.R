# Text and factors as values: the shares of their categories are compared.

most_categories <- 50

# The distinct labels, or NULL for text that is something else: numbers, times or blanks.
distinct_labels <- function(columns) {
  labels <- unique(unlist(lapply(columns, function(x) as.character(unique(x))), use.names = FALSE))
  labels <- sort(unique(enc2utf8(valid_text(labels[!is_blank(labels)]))), method = "radix")
  number_like <- grepl("^[^[:alpha:]]*[0-9]|^[A-Z]{3} [-0-9]", utils::head(labels, 1000)) &
    !grepl("^[0-9]xx$|^[0-9]+ [[:alpha:] ]{2,}$", utils::head(labels, 1000))
  amounts <- grepl("^[0-9]+ [[:alpha:]]+$", labels) & duplicated(sub("^[0-9]+", "", labels))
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
    all(codes == codes[id$first][id$index], na.rm = TRUE)
  if (own_label || length(labels) > min(most_categories, max(2, length(x) / 2))) {
    abort(
      "data", "Column ", quoted(name), " is not numeric, and its ", big(length(labels)),
      " labels look like ids and not like categories, of which there may be ", most_categories,
      ". Leave it out, or merge its rare labels.",
      columns = name
    )
  }
  labels
}

# For the sequences of a wide table or a list, which must all be text with labels in common.
shared_category_labels <- function(columns) {
  if (length(columns) < 3 || !all(vapply(columns, is_text, NA))) return(NULL)
  labels <- distinct_labels(columns)
  if (length(labels) <= min(most_categories, max(2, sum(lengths(columns)) / 4))) labels
}

category_codes <- function(x, labels) as.double(match(valid_text(as.character(x)), labels))

# Each category becomes a variable of 0 and 1, and of two only the rarer. `category` and
# `category_of` say which label and which variable each stands for.
with_indicators <- function(data) {
  values <- matrix(data$values, ncol = data$n_variables)
  past <- data[["past"]]
  parts <- lapply(seq_len(data$n_variables), function(v) {
    own <- data$categories[[v]]
    if (is.null(own)) return(NA_character_)
    counts <- tabulate(values[, v], length(own))
    if (sum(counts > 0) > 2) own[counts > 0] else own[counts > 0][which.min(counts[counts > 0])]
  })
  of <- rep(seq_along(parts), lengths(parts))
  category <- unlist(parts)
  check_extent(0, length(of))
  expand <- function(one) {
    wide <- matrix(one$values, ncol = one$n_variables)[, of, drop = FALSE]
    for (k in which(!is.na(category))) {
      wide[, k] <- wide[, k] == match(category[k], one$categories[[of[k]]], nomatch = 0)
    }
    one[c("values", "n_variables", "category", "category_of")] <-
      list(wide, length(of), category, one$variables[of])
    one$variables <- ifelse(
      is.na(category), one$category_of, paste0(one$category_of, ": ", category)
    )
    one$units <- one[["units"]][of]
    one$categories <- NULL
    one
  }
  data <- expand(data)
  if (!is.null(past)) data$past <- expand(past)
  data
}

# The variables as the user named them.
variable_names_of <- function(data) as.character(data[["category_of"]] %||% data[["variables"]])
