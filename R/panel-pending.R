# The readings that a monitor holds: a vector for each sequence, or a matrix for
# several variables. While it waits they are only added to, which stays cheap.

pending_counts <- function(pending) vapply(pending, NROW, 0, USE.NAMES = FALSE)

match_pending <- function(pending, new) {
  place <- match(new$names, names(pending))
  if (anyNA(place)) {
    abort(
      "data", "The monitor has no sequence ", listed(quoted(new$names[is.na(place)])),
      ". It watches ", listed(quoted(names(pending))),
      ". Leave the others out; long data needs a formula.",
      sequences = new$names[is.na(place)]
    )
  }
  place
}

add_pending <- function(pending, new) {
  place <- match_pending(pending, new)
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

# The first `counts` readings of each sequence, as a panel.
pending_rows <- function(pending, counts, variables) {
  counts <- rep_len(counts, length(pending))
  parts <- Map(function(x, count) rows_from(x, seq_len(count)), pending, counts)
  values <- if (length(variables) > 1) do.call(rbind, parts) else unlist(parts, use.names = FALSE)
  check_intact(is.double(values) && !any(is.infinite(values)), "object", "pending")
  new_panel(unname(values), counts, names(pending), variables)
}

drop_pending <- function(pending, counts) {
  Map(function(x, count) if (count == 0) x else rows_from(x, -seq_len(count)), pending, counts)
}

# For the user, codes become their labels again.
labelled_pending <- function(pending, blueprint) {
  lapply(pending, function(x) {
    columns <- Map(function(v, levels, family) {
      codes <- cbind(x)[, v]
      if (is.null(levels)) {
        codes
      } else {
        factor(codes, seq_along(levels), levels, ordered = family == "ordered")
      }
    }, seq_along(blueprint$variables), blueprint$levels, blueprint$family)
    if (length(columns) == 1) {
      columns[[1]]
    } else {
      new_table(stats::setNames(columns, blueprint$variables))
    }
  })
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
