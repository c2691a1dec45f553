# Categories as variables of 0 and 1.

# Each label that occurs becomes a variable, and of two only the rarer, unless `every` is wanted.
# An ordered factor stays one variable, whose codes keep its order.
with_indicators <- function(panel, every = FALSE) {
  if (!"category" %in% panel$family || is.null(panel$levels)) return(panel)
  values <- value_matrix(panel)
  codes <- lapply(seq_len(panel$n_variables), function(v) {
    if (panel$family[v] != "category") return(NA_integer_)
    counts <- tabulate(values[, v], length(panel$levels[[v]]))
    seen <- which(counts > 0)
    if (every) seq_along(counts) else if (length(seen) > 2) seen else seen[which.min(counts[seen])]
  })
  of <- rep(seq_along(codes), lengths(codes))
  codes <- unlist(codes)
  check_extent(0, length(of))
  indicate <- function(one) {
    for (k in which(!is.na(codes))) one$values[, k] <- one$values[, k] == codes[k]
    one$category <- vapply(seq_along(of), function(k) as.character(one$levels[[k]])[codes[k]], "")
    one$levels[!is.na(codes)] <- list(NULL)
    one$category_of <- one$variables
    one$variables <- with_category(one$variables, one$category)
    one
  }
  panel <- indicate(select_variables(panel, of))
  if (!is.null(panel$past)) panel$past <- indicate(panel$past)
  panel
}

# The panel's name for a variable, such as "status: failed".
with_category <- function(variable, category) {
  if (is.null(category)) return(variable)
  as.character(ifelse(is.na(category), variable, paste0(variable, ": ", category)))
}
