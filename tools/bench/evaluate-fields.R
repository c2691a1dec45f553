# The default test on labelled real data, and the constants judged without each set.

labelled_sets <- function(folder) {
  files <- list.files(file.path(folder, "labelled"), "\\.rds$", full.names = TRUE)
  stats::setNames(lapply(files, readRDS), sub("\\.rds$", "", basename(files)))
}

as_sequences <- function(x) if (is.matrix(x)) as.list(as.data.frame(x)) else x

# In percent. `answer(case)` gives the `names` and the strongest sequence, `first`.
score_set <- function(cases, answer) {
  answers <- lapply(cases, answer)
  truths <- lapply(cases, `[[`, "truth")
  faulty <- lengths(truths) > 0
  right <- mapply(function(one, truth) setequal(one$names, truth), answers, truths)
  first <- mapply(function(one, truth) any(one$first %in% truth), answers, truths)
  100 * c(found = mean(right[faulty]), quiet = mean(right[!faulty]), first = mean(first[faulty]))
}

score_sets <- function(sets, answer) t(vapply(sets, score_set, double(3), answer))

default_answer <- function(case) {
  table <- tidy(suppressMessages(oht_test(case$x)))
  list(names = table$sequence[table$outlier], first = table$sequence[which.max(table$strength)])
}

evaluate_fields <- function(sets, title = "Cases, and percent") {
  by_rule <- function(rule) {
    score_sets(sets, function(case) list(names = rule(as_sequences(case$x))))[, 1:2]
  }
  table <- cbind(score_sets(sets, default_answer), by_rule(rule_dbscan), by_rule(rule_mad))
  colnames(table)[4:7] <- paste(rep(c("DBSCAN", "MAD"), each = 2), colnames(table)[4:7])
  counts <- t(vapply(sets, function(set) {
    faulty <- sum(lengths(lapply(set, `[[`, "truth")) > 0)
    c(faulty = faulty, healthy = length(set) - faulty)
  }, double(2)))
  show(title, round(cbind(
    rbind(counts, all = colSums(counts)), rbind(table, colMeans(table))
  ), 1))
}

# The package's own values are in the middle. `tolerance` scales that of every view.
constant_grid <- function() {
  expand.grid(
    heavy_tails = c(1, 1.25, 1.6), most_freedom = c(10, 20, 40), usual_freedom = c(1, 2, 4),
    overshadow = c(0, 0.25, 0.5), tolerance = c(0.025, 0.05, 0.1)
  )
}

answer_with <- function(constants) {
  plan <- outseq:::new_plan(tolerance = constants$tolerance)
  plan$constants <- c(unlist(constants[1:4]), most_shadow = 1.7)
  work <- outseq:::new_work(1, progress = FALSE)
  function(case) {
    answer <- outseq:::test_data(case$data, plan, work)
    list(
      names = case$data$names[answer$outlier], first = case$data$names[which.max(answer$strength)]
    )
  }
}

# Each set is scored with the constants that do best on the other ten. A false
# alarm counts twice as much as a miss there.
evaluate_left_out <- function(folder) {
  sets <- lapply(labelled_sets(folder), lapply, function(case) {
    c(case, list(data = suppressMessages(oht_test(case$x))$data))
  })
  grid <- constant_grid()
  scores <- simplify2array(
    in_parallel(seq_len(nrow(grid)), function(i) score_sets(sets, answer_with(grid[i, ])))
  )
  table <- t(vapply(seq_along(sets), function(left_out) {
    others <- colMeans(scores[-left_out, , ])
    best <- which.max(others["found", ] + 2 * others["quiet", ])
    c(scores[left_out, , best], unlist(grid[best, ]))
  }, double(8)))
  rownames(table) <- names(sets)
  show("Each set with constants chosen without it", round(rbind(table, mean = colMeans(table)), 3))
}

names_given <- function(case, ...) suppressMessages(oht_test(case$x, ...))$outliers

evaluate_real <- function(folder) {
  methods <- list(
    outseq = names_given, greater = function(case) names_given(case, alternative = "greater"),
    DBSCAN = function(case) rule_dbscan(case$x), MAD = function(case) rule_mad(case$x)
  )
  disks <- disk_cases(folder)
  faulty <- lengths(lapply(disks, `[[`, "odd")) > 0
  exact <- function(cases, ignoring) {
    vapply(methods, function(method) {
      sum(
        mapply(
          function(case, ignored) setequal(setdiff(method(case), ignored), case$odd), cases,
          ignoring
        )
      )
    }, 0)
  }
  show("Disk days exactly right", rbind(
    `faulty, of 14` = exact(disks[faulty], ""), `healthy, of 200` = exact(disks[!faulty], ""),
    `healthy, the fast disk aside` = exact(disks[!faulty], fast_disk(names(disks)[!faulty]))
  ))
  methods$greater <- NULL
  others <- c(list(solar = solar_case(folder), plant = plant_case(folder)), wafer_cases(folder))
  show("Found / true outliers + false ones", t(vapply(others, function(case) {
    vapply(methods, function(method) {
      right <- method(case) %in% case$odd
      paste0(sum(right), "/", length(case$odd), " + ", sum(!right))
    }, "")
  }, character(length(methods)))))
}
