# A fleet as a list, and as tables.

#' @rdname oht_groups
#' @export
`[[.oht_groups` <- function(x, i, ..., exact = TRUE) {
  x <- current_fleet(x)
  by_place <- is.numeric(i) && ...length() == 0
  if (!by_place) i <- paste(unlist(lapply(list(i, ...), id_text)), collapse = ":")
  place <- if (by_place) i[i %in% seq_along(unclass(x))] else match(i, attr(x, "names"))
  if (length(place) != 1 || is.na(place)) {
    abort(
      "argument", "The fleet has no group ", shown(i), ". It has ", listed(quoted(names(x))), ".",
      argument = "i"
    )
  }
  result <- .subset2(x, place)
  # Loops go by place, and one untested group must not stop them.
  if (!is.null(result) || by_place) return(result)
  abort(
    "untested", "Group ", quoted(i), " could not be tested: ", attr(x, "problems")[place],
    groups = i
  )
}

#' @rdname oht_groups
#' @export
`[.oht_groups` <- function(x, i) {
  fleet <- open_fleet(x)
  places <- stats::setNames(seq_along(fleet$names), fleet$names)
  if (!missing(i)) places <- places[if (is.factor(i)) as.character(i) else i]
  if (anyNA(places) || anyDuplicated(places) > 0) {
    abort(
      "argument", "`i` must choose each of the fleet's groups at most once. It has ",
      listed(quoted(fleet$names)), ".",
      argument = "i"
    )
  }
  fleet$keys <- new_table(take_records(fleet$keys, places))
  fleet[group_fields] <- take_records(fleet[group_fields], unname(places))
  new_fleet(fleet)
}

#' @rdname oht_groups
#' @export
`$.oht_groups` <- function(x, name) if (name %in% names(x)) x[[name]]

# A list whose elements were changed no longer agrees with its keys, and so is a plain list.
#' @export
`[[<-.oht_groups` <- function(x, i, value) `[[<-`(as.list(x), i, value = value)

#' @export
`[<-.oht_groups` <- function(x, i, value) `[<-`(as.list(x), i, value = value)

#' @export
`$<-.oht_groups` <- function(x, name, value) `[[<-`(as.list(x), name, value = value) # nolint

#' @export
as.list.oht_groups <- function(x, ...) {
  fleet <- open_fleet(x)
  stats::setNames(fleet$results, fleet$names)
}

#' @rdname oht_groups
#' @export
tidy.oht_groups <- function(x, ..., component = c("sequences", "variables")) {
  check_conf_level(...)
  fleet <- open_fleet(x)
  if (check_component(component) == "variables") return(fleet_variable_rows(fleet))
  ranked <- ranked_sequences(fleet)
  keyed_table(fleet, ranked$group, ranked[-1])
}

#' @export
as.data.frame.oht_groups <- function(x, ...) tidy.oht_groups(x)

#' @rdname oht_groups
#' @export
glance.oht_groups <- function(x, ...) group_table(open_fleet(x))

#' @rdname oht_groups
#' @export
c.oht_groups <- function(...) {
  fleets <- Filter(Negate(is.null), unname(list(...)))
  fleets <- Map(open_fleet, fleets, paste0("..", seq_along(fleets)))
  field <- function(name) lapply(fleets, `[[`, name)
  joined <- lapply(stats::setNames(nm = c(group_fields, "parts")), function(name) {
    do.call(c, field(name))
  })
  joined$keys <- join_keys(field("keys"))
  before <- cumsum(c(0L, lengths(field("parts"))))[seq_along(fleets)]
  joined$part <- joined$part + rep(before, lengths(field("part")))
  repeated <- unique(joined$names[duplicated(joined$names)])
  if (length(repeated) > 0) {
    abort(
      "argument", "The fleets share the groups ", listed(quoted(repeated)),
      ". Split the data between groups, and give each group its own name.",
      groups = repeated
    )
  }
  new_fleet(joined)
}
