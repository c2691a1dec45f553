# The readings that a monitor holds: a vector for each sequence, or a matrix for
# several variables. While it waits they are only added to, which stays cheap.

pending_counts <- function(pending) vapply(pending, NROW, 0, USE.NAMES = FALSE)

add_pending <- function(pending, new) {
  place <- match(new$names, names(pending))
  if (anyNA(place)) {
    abort(
      "data", "The monitor has no sequence ", listed(quoted(new$names[is.na(place)])),
      ". It watches ", listed(quoted(names(pending))),
      ". Leave the others out; long data needs a formula.",
      sequences = new$names[is.na(place)]
    )
  }
  several <- new$n_variables > 1
  if (several) {
    none <- matrix(0, 0, new$n_variables, dimnames = list(NULL, new$variables))
    pending[lengths(pending) == 0] <- list(none)
  }
  check_intact(all(vapply(pending, NCOL, 0) == new$n_variables), "object", "pending")
  starts <- first_rows(new) - 1
  for (i in which(new$lengths > 0)) {
    rows <- starts[i] + seq_len(new$lengths[i])
    earlier <- pending[[place[i]]]
    pending[[place[i]]] <- if (several) {
      rbind(earlier, values_at(new, rows))
    } else {
      c(earlier, new$values[rows])
    }
  }
  pending
}

pending_part <- function(pending, rows) {
  lapply(pending, function(x) if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows])
}

# The first `count` readings of each sequence.
pending_rows <- function(pending, count, variables) {
  parts <- pending_part(pending, seq_len(count))
  values <- if (length(variables) > 1) do.call(rbind, parts) else unlist(parts, use.names = FALSE)
  check_intact(is.double(values) && cpp_all_finite(values), "object", "pending")
  new_sequences(unname(values), rep(count, length(pending)), names(pending), variables)
}

drop_pending <- function(pending, count) {
  if (count == 0) pending else pending_part(pending, -seq_len(count))
}

# Each sequence of `earlier`, followed by the same sequence of `later`.
join_sequences <- function(earlier, later) {
  if (sum(earlier$lengths) == 0) return(later)
  stacked <- rbind(
    matrix(earlier$values, ncol = later$n_variables), matrix(later$values, ncol = later$n_variables)
  )
  later$values <- stacked[order(c(owners(earlier), owners(later))), ]
  later$lengths <- earlier$lengths + later$lengths
  later
}
