# Checks of arguments.

refuse <- function(name, expected, x) {
  abort("argument", "`", name, "` must be ", expected, ", not ", shown(x), ".", argument = name)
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
  if (is_number(x) && x >= least && x <= most && x == round(x)) return(as.double(x))
  range <- if (most < 1e15) paste("from", least, "to", big(most)) else paste("of at least", least)
  refuse(name, paste("a whole number", range), x)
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

check_given <- function(is_missing, name, remedy) {
  if (is_missing) abort("argument", "`", name, "` is missing. ", remedy, argument = name)
}

# One direction for all variables, or one for each that is named.
check_alternative <- function(alternative) {
  choices <- c("two.sided", "greater", "less")
  names <- names(alternative)
  if (is.null(names)) return(check_choice(alternative, "alternative", choices))
  if (any(names == "" | duplicated(names))) {
    refuse("alternative", "one direction, or one for each variable under its name", alternative)
  }
  vapply(as.list(alternative), check_choice, "", "alternative", choices)
}

# What the `argument` gives for each of the `variables`: one value for all, or values by name.
by_variable <- function(given, argument, variables, otherwise) {
  if (is.null(names(given))) return(rep(given %||% otherwise, length(variables)))
  unknown <- setdiff(names(given), variables)
  if (length(unknown) > 0) {
    abort(
      "argument", "`", argument, "` names ", listed(quoted(unknown)), ", but the variables are ",
      listed(quoted(unique(variables))), ".",
      argument = argument
    )
  }
  unname(replace(given[variables], !variables %in% names(given), otherwise))
}

alternative_by_variable <- function(alternative, variables) {
  if (is.null(names(alternative))) return(alternative)
  by_variable(alternative, "alternative", variables, "two.sided")
}

# `min_difference` and `min_ratio`, or NULL if neither is given.
check_negligible <- function(min_difference, min_ratio) {
  check <- function(x, name, least) {
    if (is.null(x)) return(NULL)
    expected <- paste("a number of at least", least, "or one for each variable under its name")
    names <- names(x)
    if (length(x) > 1 && is.null(names) || any(names == "" | duplicated(names))) {
      refuse(name, expected, x)
    }
    stats::setNames(check_numbers(x, name, expected, function(x) x >= least & x < Inf), names)
  }
  if (is.null(min_difference) && is.null(min_ratio)) return(NULL)
  list(
    min_difference = check(min_difference, "min_difference", 0),
    min_ratio = check(min_ratio, "min_ratio", 1)
  )
}

negligible_by_variable <- function(negligible, variables) {
  if (is.null(negligible)) return(NULL)
  list(
    min_difference = by_variable(negligible$min_difference, "min_difference", variables, 0),
    min_ratio = by_variable(negligible$min_ratio, "min_ratio", variables, 1)
  )
}

check_outlier_count <- function(outliers, n_sequences, least = 0) {
  check_count(outliers, "outliers", least, ceiling(n_sequences / 2) - 1)
}

check_no_extras <- function(...) {
  if (...length() > 0) refuse_unknown(names(list(...)) %||% "")
}

refuse_unknown <- function(names) {
  abort(
    "argument",
    if (names[1] == "") "An argument has no name, and no place to go",
    if (names[1] != "") c("There is no argument `", names[1], "`"),
    ". The help page lists the arguments.",
    argument = names
  )
}

# The calling function's arguments of these names must be given.
check_required <- function(..., env = parent.frame()) {
  for (name in c(...)) {
    check_given(eval(call("missing", as.name(name)), env), name, "The help page says what it is.")
  }
}

check_path <- function(file) {
  if (!is.character(file) || length(file) != 1 || is.na(file) || file == "" || dir.exists(file)) {
    refuse("file", "the path of a file", file)
  }
}

refuse_rows <- function(rows, argument, what) {
  if (length(rows) == 0) return(invisible())
  rows <- sort(unique(rows))
  abort(
    "data", what, if (length(rows) == 1) " in row " else " in rows ", listed(big(rows)),
    ". Correct that, or leave such rows out with `subset`.",
    rows = rows, argument = argument
  )
}
