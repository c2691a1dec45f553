# From a column of any class to plain numbers, keeping what the class means.

# SPSS files mark missing answers with codes, which haven keeps among the numbers.
without_labels <- function(x) {
  if (!inherits(x, c("haven_labelled", "labelled"))) return(x)
  codes <- attr(x, "na_values")
  range <- attr(x, "na_range")
  if (is.factor(x) || inherits(x, c("Date", "POSIXt"))) return(x)
  x <- as.vector(unclass(x))
  x[x %in% codes] <- NA
  if (!is.null(range)) x[which(x >= range[1] & x <= range[2])] <- NA
  x
}

# Without its package, a class would be read as the bits that store it.
require_reader <- function(package, what) {
  if (requireNamespace(package, quietly = TRUE)) return(invisible())
  abort("data", what, " needs the package ", package, " to be read. Install it.")
}

unit_of <- function(x) {
  if (!is.object(x)) return(NA_character_)
  if (inherits(x, "difftime")) return("s")
  if (!inherits(x, c("units", "mixed_units"))) return(NA_character_)
  require_reader("units", "A column with units")
  as.character(units(if (is.list(x)) x[[1]] else x))
}

convert_unit <- function(values, from, to, what) {
  if (is.na(from) || is.na(to) || from == to) return(values)
  require_reader("units", what)
  converted <- tryCatch(
    units::set_units(units::set_units(values, from, mode = "standard"), to, mode = "standard"),
    error = function(e) {
      abort(
        "data", what, " is in ", quoted(from), ", which cannot be converted to the ",
        quoted(to), " of the rest. Compare like with like."
      )
    }
  )
  as.double(converted)
}

# `what` names the column in an error, and `...` are the error's fields.
as_numbers <- function(x, what, ...) {
  if (is.double(x) && !is.object(x)) return(as.double(x))
  x <- without_labels(x)
  if (inherits(x, "integer64")) {
    require_reader("bit64", what)
    return(suppressWarnings(as.double(x)))
  }
  if (inherits(x, "mixed_units")) return(c(read_alike(unclass(x), what)$values, recursive = TRUE))
  if (inherits(x, "difftime")) return(as.double(x, units = "secs"))
  if (is.numeric(x) || is.logical(x)) return(as.double(unclass(x)))
  if (is.atomic(x) && all(is_blank(x))) return(rep(NA_real_, length(x)))
  if (is_text(x)) refuse_text(x, what, ...)
  abort(
    "data", what, " is not numeric: it is of class ", quoted(class(x)[1]),
    ". Convert or remove it.", ...
  )
}

# Columns that hold one variable, as numbers in one unit. `what` and `names` say
# which is which, and `field` is where an error carries the name.
read_alike <- function(columns, what, names = NULL, field = "columns") {
  plain <- vapply(columns, function(x) is.numeric(x) && !is.object(x), NA)
  if (all(plain)) return(list(values = columns, unit = NA_character_))
  what <- rep_len(what, length(columns))
  about <- function(i) stats::setNames(list(names[i]), field)
  values <- lapply(seq_along(columns), function(i) {
    do.call(as_numbers, c(list(columns[[i]], what[i]), about(i)), quote = TRUE)
  })
  used <- !vapply(values, function(x) all(is.na(x)), NA)
  logical <- vapply(columns, is.logical, NA) & used
  if (any(logical) && !all(logical[used])) {
    do.call(abort, c(list(
      "data", what[which(logical)[1]], " is not numeric: it holds TRUE and FALSE, and the ",
      "others hold numbers. Leave it out, or convert it with as.numeric()."
    ), about(logical)))
  }
  units <- vapply(columns, unit_of, "", USE.NAMES = FALSE)
  unit <- units[!is.na(units)][1]
  if (!is.na(unit) && anyNA(units[used])) {
    bare <- is.na(units) & used
    do.call(inform, c(list(
      "guess", what[which(bare)[1]], " has no unit, and is taken to be in ", quoted(unit),
      " like the rest."
    ), about(bare)))
  }
  list(values = Map(convert_unit, values, units, unit, what), unit = unit)
}
