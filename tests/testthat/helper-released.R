# Programs as users wrote them against each release. The fixture `released.rds` has what they gave
# when that release ran them, as described by released_shape().

released_rows <- function() {
  set.seed(1)
  rows <- expand.grid(t = 1:200, id = letters[1:6], day = as.Date("2025-01-01") + 0:2)
  rows$v <- rnorm(nrow(rows), 8 * (rows$id == "b" & rows$t > 60))
  rows
}

released_programs <- function(version) {
  rows <- released_rows()
  one <- rows[rows$day == rows$day[1], ]
  x <- matrix(one$v, 200, dimnames = list(NULL, letters[1:6]))[101:200, ]
  gaussian <- kernel_gaussian(1)
  sequential <- design_sequential(10, 0.3, 0.1, kernel = gaussian)
  found <- list(
    default = oht_test(x), fixed = oht_test(x, design = design_fixed(0.2, kernel = gaussian)),
    sequential = oht_test(x, design = sequential), scores = oht_scores(x, kernel = gaussian),
    monitor = update(oht_monitor(sequential, colnames(x)), x),
    sketched = oht_scores(
      c(oht_sketch(x[1:50, ], kernel = gaussian), oht_sketch(x[51:100, ], kernel = gaussian))
    ),
    simulation = oht_simulate(
      sequential, 6, outliers = 1, anomalous = function(n) rnorm(n, 2), runs = 20
    )
  )
  found[c("tidy", "glance")] <- list(tidy(found$fixed), glance(found$fixed))
  if (version >= "0.2.0") {
    found$watch <- update(oht_watch(), v ~ id, one, time = "t")
    fleet <- oht_groups(v ~ id, rows, by = "day", time = "t")
    found[c("episodes", "events", "fleet", "groups", "group")] <- list(
      tidy(found$watch), found$watch$events, tidy(fleet), glance(fleet), fleet[[2]]
    )
  }
  if (version >= "0.3.0") {
    found$units <- oht_units(fleet)
    found$past <- oht_test(v ~ id, one, time = "t", baseline = t <= 50)
    found$augmented <- augment(found$past)
    found$problems <- found$watch$problems
  }
  found
}

# The fields of a watch that its help documents. The others have always been internal.
watch_fields <- c("outliers", "episodes", "events", "silent", "sequences", "moments")

released_shape <- function(x) {
  fields <- if (inherits(x, "oht_watch")) watch_fields else setdiff(names(x), "state")
  list(
    class = class(x), fields = fields, outliers = if (!is.data.frame(x)) x[["outliers"]],
    scores = if (is.data.frame(x)) x[["h"]] %||% x[["score"]]
  )
}

released_arguments <- function() {
  space <- asNamespace("outseq")
  methods <- getNamespaceInfo(space, "S3methods")[, 3]
  names <- c(intersect(getNamespaceExports(space), ls(space)), unlist(methods))
  lapply(Filter(is.function, mget(names, space)), function(fun) names(formals(fun)))
}
