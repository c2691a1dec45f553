# Random questions to a stored table, and to the same rows in a data frame. tools/engines.R asks
# them on other engines.

# Four keys of each type, chosen to be lost if they are written into a query as text.
key_types <- list(
  whole = c(-2L, 0L, 7L, NA), fraction = c(1 / 3, 0.1 + 0.2, 2e-9 / 7, 1e15 + 0.5),
  text = c("A", "b'\"; --", "c\\d%", "\u00e9"), blank = c("", NA, "B", "C"),
  date = as.Date("2025-03-01") + 0:3, flag = c(TRUE, FALSE, NA, TRUE),
  time = as.POSIXct("2025-03-09 01:30:00", "America/New_York") + c(0, 0.25, 3600, 86400.5),
  date_text = format(as.Date("2025-03-01") + 0:3)
)

# The disk "d3" of the first host is slow from the third day on, and "d5" always is.
stored_rows <- function(readings = 25) {
  rows <- expand.grid(
    at = seq_len(readings), disk = c(paste0("d", 1:5), "it's; --"), day = 1:4,
    host = c("A", "B'\"", NA), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
  slow <- rows$disk == "d3" & rows$day > 2 & rows$host %in% "A" | rows$disk == "d5"
  rows$early <- as.integer(rows$at <= readings / 2)
  rows$at <- rows$at + readings * rows$day
  rows$v <- replace(stats::rlnorm(nrow(rows), 1.5 * slow, 0.4), sample(nrow(rows), 5), NA)
  rows$requests <- 100L + stats::rpois(nrow(rows), 20)
  rows$errors <- stats::rbinom(nrow(rows), rows$requests, 0.05 + 0.1 * slow)
  rows$failed <- rows$errors > 8
  rows$n <- stats::rpois(nrow(rows), 2)
  for (type in names(key_types)) rows[[paste0("k_", type)]] <- key_types[[type]][rows$day]
  rows[sample(nrow(rows)), ]
}

one_of <- function(choices) choices[[sample(length(choices), 1)]]

stored_values <- alist(
  v, log(v), errors / requests, I(v + day), v / scale, failed, I(errors * requests),
  I(v - mean(v, na.rm = TRUE)), cbind(v, errors)
)
stored_subsets <- alist(NULL, NULL, day != 2, errors / requests < 0.15, at > cutoff)

# A call on `data`, which may use the variables `scale` and `cutoff`.
stored_question <- function() {
  key <- paste0("k_", one_of(names(key_types)))
  values <- one_of(stored_values)
  subset <- one_of(stored_subsets)
  question <- if (stats::runif(1) < 0.3 && !"cbind" %in% all.names(values)) {
    id <- one_of(list(quote(disk), as.name(key), quote(disk + host)))
    bquote(oht_sketch(
      .(values) ~ .(id), data, kernel_gaussian(0.7), weights = .(one_of(list(NULL, "n")))
    ))
  } else {
    groups <- one_of(list(
      list(quote(disk), c("host", key)), list(quote(disk + host), key),
      list(bquote(disk | host + .(as.name(key))), NULL), list(quote(disk | I(day > 2)), "host")
    ))
    # Only days can share a past.
    dated <- grepl("date|time", key) && !"I" %in% all.names(groups[[1]])
    past <- if (dated) quote(day < cutoff) else quote(early == 1)
    baseline <- one_of(list(NULL, NULL, past, bquote(dplyr::filter(data, .(past)))))
    bquote(oht_groups(
      .(values) ~ .(groups[[1]]), data, by = .(groups[[2]]), time = "at", baseline = .(baseline)
    ))
  }
  question$subset <- subset
  as.call(Filter(Negate(is.null), as.list(question)))
}

# What a user sees of the answer, in an order that does not depend on that of the rows.
stored_answer <- function(question, data) {
  answer <- tryCatch(
    suppressWarnings(suppressMessages(eval(question, list(data = data, scale = 3, cutoff = 3)))),
    outseq_error = function(e) if (identical(e$argument, "baseline")) "no past" else e$message
  )
  if (is.character(answer)) return(answer)
  if (inherits(answer, "oht_sketch")) {
    return(tryCatch({
      found <- tidy(suppressMessages(oht_test(answer, design = design_fixed(0.01))))
      as.list(found[order(found$sequence), c("sequence", "n", "score")])
    }, outseq_error = class))
  }
  lapply(as.list(answer)[order(names(answer))], function(result) {
    found <- result$sequences
    if (!is.null(found)) as.list(found[order(found$sequence), c("n", "outlier", "strength")])
  })
}

# The questions whose answers differ. `rows` are those of `table`, as its engine gives them back.
stored_differences <- function(table, seeds, batches = c(1, 700, 5e5)) {
  rows <- as.data.frame(dplyr::collect(table))
  refused <- 0
  differences <- unlist(lapply(seeds, function(seed) {
    set.seed(seed)
    question <- stored_question()
    before <- options(outseq.batch_rows = one_of(batches))
    on.exit(options(before))
    expected <- stored_answer(question, rows)
    refused <<- refused + is.character(expected)
    found <- stored_answer(question, table)
    same <- all.equal(found, expected, tolerance = 1e-7)
    if (!isTRUE(same)) {
      paste0(seed, ": ", deparse1(question), ": ", if (is.character(found)) found else same[1])
    }
  }))
  c(differences, if (refused > length(seeds) / 4) "Too many questions have no answer.")
}
