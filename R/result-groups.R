# A fleet: what was found in each of many groups.

# Each group has a row of `keys` and an element of `answers`, `data`, `alphas`,
# `problems` and `part`. That last one numbers its entry in `parts`: how it was
# tested. A fleet from c() has several.
new_fleet <- function(keys, groups, plan, control, keep_data) {
  answers <- lapply(groups, `[[`, "answer")
  data <- lapply(groups, `[[`, "data")
  if (!keep_data) {
    readings <- c("values", "time", "past", "design", "blocks", "covariate", "exposure")
    data <- lapply(data, function(one) {
      if (!is.null(one)) c(one[!names(one) %in% readings], list(figures = sequence_figures(one)))
    })
    answers <- lapply(answers, function(one) one[names(one) != "centered"])
  }
  part <- list(
    plan = plan[intersect(names(plan), kept_of_plan)], control = control,
    borrowed = !is.null(plan$level_prior), views = cpp_view_names()
  )
  new_object(list(
    keys = keys, names = group_names(keys), answers = answers, data = data,
    alphas = vapply(groups, function(group) group[["alpha"]] %||% NA_real_, 0),
    problems = vapply(groups, function(group) group[["problem"]] %||% NA_character_, ""),
    part = rep(1L, length(groups)), parts = list(part)
  ), "oht_groups")
}

kept_of_plan <- c(
  "design", "alpha", "peers", "tolerance", "alternative", "center", "by_views", "permutations"
)

group_fields <- c("names", "answers", "data", "alphas", "problems", "part")

# Gives the plain list, on which `[[` and length() mean what they usually do.
check_fleet <- function(x, name = "x") {
  if (!inherits(x, "oht_groups")) refuse(name, "a fleet from oht_groups()", x)
  x <- unclass(x)
  check_object(`class<-`(x, "fleet"), name, "fleet", "a fleet from oht_groups()")
  check_intact(
    is.data.frame(x[["keys"]]) && all(lengths(x[group_fields]) == nrow(x$keys)) &&
      all(x$part %in% seq_along(x[["parts"]])),
    name, "groups"
  )
  x
}

group_result <- function(fleet, i) {
  if (!is.na(fleet$problems[i])) return(NULL)
  part <- fleet$parts[[fleet$part[i]]]
  part$plan$alpha <- fleet$alphas[i]
  new_result(fleet$answers[[i]], fleet$data[[i]], part$plan, part$views)
}

#' @rdname oht_groups
#' @export
`[[.oht_groups` <- function(x, i, ..., exact = TRUE) {
  fleet <- check_fleet(x)
  if (!is.numeric(i) || ...length() > 0) {
    i <- paste(unlist(lapply(list(i, ...), id_text)), collapse = ":")
  }
  place <- if (is.character(i)) match(i, fleet$names) else match(i, seq_along(fleet$names))
  if (length(place) != 1 || is.na(place)) {
    abort(
      "argument", "The fleet has no group ", shown(i), ". It has ", listed(quoted(fleet$names)),
      ".",
      argument = "i"
    )
  }
  if (is.na(fleet$problems[place])) return(group_result(fleet, place))
  abort(
    "untested", "Group ", quoted(fleet$names[place]), " could not be tested: ",
    fleet$problems[place],
    groups = fleet$names[place]
  )
}

#' @rdname oht_groups
#' @export
`[.oht_groups` <- function(x, i) {
  fleet <- check_fleet(x)
  places <- stats::setNames(
    seq_along(fleet$names), fleet$names
  )[if (missing(i)) TRUE else if (is.factor(i)) as.character(i) else i]
  if (anyNA(places) || anyDuplicated(places) > 0) {
    abort(
      "argument", "`i` must choose each of the fleet's groups at most once. It has ",
      listed(quoted(fleet$names)), ".",
      argument = "i"
    )
  }
  fleet$keys <- new_table(lapply(fleet$keys, `[`, places))
  fleet[group_fields] <- lapply(fleet[group_fields], function(field) unname(field[places]))
  `class<-`(fleet, "oht_groups")
}

#' @rdname oht_groups
#' @export
`$.oht_groups` <- function(x, name) {
  if (name %in% names(x)) return(x[[name]])
  warn(
    "argument", "The fleet has no group ", quoted(name), ". Use tidy() for its sequences, ",
    "glance() for its groups, and `[[` for one group's result.",
    argument = "name"
  )
  NULL
}

#' @export
as.data.frame.oht_groups <- function(x, ...) tidy.oht_groups(x)

#' @export
names.oht_groups <- function(x) .subset2(x, "names")

#' @export
length.oht_groups <- function(x) length(.subset2(x, "names"))

#' @export
as.list.oht_groups <- function(x, ...) {
  fleet <- check_fleet(x)
  stats::setNames(lapply(seq_along(fleet$names), group_result, fleet = fleet), fleet$names)
}

# The keys of each row's group, beside the columns.
keyed_table <- function(fleet, group, columns) {
  keys <- lapply(fleet$keys, `[`, group)
  names(keys) <- make.unique(c(names(columns), names(keys)))[-seq_along(columns)]
  new_table(c(keys, columns))
}

# Each sequence of each group, the strongest first.
ranked_sequences <- function(fleet) {
  field <- function(name) unlist(lapply(fleet$answers, `[[`, name), use.names = FALSE)
  group <- rep(
    seq_along(fleet$answers), vapply(fleet$answers, function(one) length(one$outlier), 0)
  )
  views <- lapply(fleet$parts, `[[`, "views")
  columns <- list(
    group = group, sequence = as.character(unlist(lapply(fleet$data, `[[`, "names"))),
    outlier = as.logical(field("outlier")), strength = as.double(field("strength")),
    direction = direction_words[field("direction")],
    view = unlist(views)[cumsum(c(0, lengths(views)))[fleet$part[group]] + field("view")],
    p_value = as.double(unlist(lapply(fleet$answers, sequence_p_values)))
  )
  lapply(columns, `[`, order(-columns$strength, fleet$names[group], method = "radix"))
}

#' @rdname oht_groups
#' @export
tidy.oht_groups <- function(x, ...) {
  fleet <- check_fleet(x)
  ranked <- ranked_sequences(fleet)
  sizes <- finding_sizes(NULL, reason_table(NULL, NULL, character()), ranked$sequence)
  for (group in which(vapply(fleet$answers, has_sizes, NA))) {
    rows <- which(ranked$group == group)
    answer <- fleet$answers[[group]]
    reasons <- reason_table(
      answer$reasons, fleet$data[[group]], fleet$parts[[fleet$part[group]]]$views
    )
    own <- finding_sizes(answer, reasons, ranked$sequence[rows], fleet$data[[group]]$names)
    for (name in names(own)) sizes[[name]][rows] <- own[[name]]
  }
  keyed_table(fleet, ranked$group, c(ranked[-1], sizes))
}

has_sizes <- function(answer) any(answer$outlier) || !is.null(answer[["proof"]])

group_summary <- function(fleet) {
  each <- function(of, missing) {
    vapply(fleet$answers, function(one) if (is.null(one)) missing else of(one), missing)
  }
  list(
    decision = each(function(one) one$decision, NA_character_),
    n_outliers = each(function(one) sum(one$outlier), NA_integer_),
    n_sequences = each(function(one) length(one$outlier), NA_integer_),
    strength = each(function(one) max(one$strength), NA_real_),
    conclusive = each(function(one) one$blindness == 0, NA), problem = fleet$problems
  )
}

#' @rdname oht_groups
#' @export
glance.oht_groups <- function(x, ...) {
  fleet <- check_fleet(x)
  keyed_table(fleet, seq_along(fleet$names), group_summary(fleet))
}

#' @rdname oht_groups
#' @export
c.oht_groups <- function(...) {
  fleets <- Filter(Negate(is.null), unname(list(...)))
  fleets <- Map(check_fleet, fleets, paste0("..", seq_along(fleets)))
  field <- function(name) lapply(fleets, `[[`, name)
  joined <- fleets[[1]]
  joined$keys <- join_keys(field("keys"))
  joined[group_fields] <- lapply(group_fields, function(name) do.call(c, field(name)))
  joined$parts <- do.call(c, field("parts"))
  joined$part <- joined$part + rep(
    cumsum(c(0L, lengths(field("parts"))))[seq_along(fleets)], lengths(field("part"))
  )
  repeated <- unique(joined$names[duplicated(joined$names)])
  if (length(repeated) > 0) {
    abort(
      "argument", "The fleets share the groups ", listed(quoted(repeated)),
      ". Split the data between groups, and give each group its own name.",
      groups = repeated
    )
  }
  `class<-`(joined, "oht_groups")
}

join_keys <- function(keys) {
  kinds <- lapply(keys, function(table) {
    vapply(
      table, function(x) if (is_text(x)) "text" else if (is.object(x)) class(x)[1] else "number", ""
    )
  })
  other <- Position(function(kind) !identical(kind, kinds[[1]]), kinds)
  if (!is.na(other)) {
    describe <- function(kind) listed(paste0(quoted(names(kind)), " (", kind, ")"))
    abort(
      "argument", "Fleet 1 is grouped by ", describe(kinds[[1]]), " and fleet ", other, " by ",
      describe(kinds[[other]]), ". Give all the same `by`."
    )
  }
  new_table(as.list(do.call(rbind, keys)))
}
