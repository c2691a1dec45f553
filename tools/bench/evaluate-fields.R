# The default test on labelled real data.

read_sets <- function(folder) {
  files <- list.files(folder, "\\.rds$", full.names = TRUE)
  stats::setNames(lapply(files, readRDS), sub("\\.rds$", "", basename(files)))
}

# Covariates are no outcomes, and are left out.
labelled_sets <- function(folder) {
  lapply(read_sets(file.path(folder, "labelled")), lapply, function(case) {
    outcomes <- function(m) m[, setdiff(colnames(m), case$covariates), drop = FALSE]
    if (length(case$covariates) > 0) {
      case[c("x", "past")] <- lapply(case[c("x", "past")], lapply, outcomes)
    }
    case
  })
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

score_sets <- function(sets, answer) {
  do.call(rbind, in_parallel(sets, function(cases) score_set(cases, answer)))
}

default_answer <- function(case, ...) {
  table <- tidy(suppressMessages(oht_test(case$x, ...)))
  list(names = table$sequence[table$outlier], first = table$sequence[which.max(table$strength)])
}

# Two parts show these scores, so they are kept.
field_scores <- local({
  kept <- NULL
  function(folder) {
    if (!is.null(kept)) return(kept)
    sets <- c(labelled_sets(folder), assembled_sets(assembled_fields))
    rivals <- list(msplot = rule_msplot, DBSCAN = rule_dbscan, `MAD rule` = rule_mad)
    answers <- lapply(rivals, function(rule) {
      function(case) list(names = rule(as_sequences(case$x)))
    })
    kept <<- lapply(c(outseq = default_answer, answers), score_sets, sets = sets)
    kept
  }
})

show_fields <- function(folder) {
  scores <- field_scores(folder)
  assembled <- rownames(scores[[1]]) %in% names(assembled_fields)
  parts <- list(All = TRUE, `Recorded faults` = !assembled, Assembled = assembled)
  for (part in Map(list, names(parts), parts)) {
    table <- t(vapply(scores, function(one) colMeans(one[part[[2]], ]), double(3)))
    table[-1, "first"] <- NA
    show(paste0(part[[1]], ", mean of ", nrow(scores[[1]][part[[2]], ]), " fields"), round(table))
  }
}

show_each_field <- function(folder) {
  cells <- vapply(field_scores(folder), function(one) {
    paste(round(one[, "found"]), "/", round(one[, "quiet"]))
  }, rownames(field_scores(folder)[[1]]))
  show("Found / quiet", `rownames<-`(cells, rownames(field_scores(folder)[[1]])))
}

evaluate_views <- function(folder) {
  sets <- labelled_sets(folder)
  views <- outseq:::cpp_view_names()
  table <- t(vapply(c("none", views), function(view) {
    colMeans(score_sets(sets, function(case) default_answer(case, views = setdiff(views, view))))
  }, double(3)))
  show("The recorded faults, with this view left out", round(table, 1))
}

names_given <- function(case, ...) suppressMessages(oht_test(case$x, ...))$outliers

evaluate_real <- function(folder) {
  methods <- list(
    outseq = names_given,
    `outseq, slower only` = function(case) names_given(case, alternative = "greater"),
    msplot = function(case) rule_msplot(case$x), DBSCAN = function(case) rule_dbscan(case$x),
    `MAD rule` = function(case) rule_mad(case$x)
  )
  disks <- disk_cases(folder)
  faulty <- lengths(lapply(disks, `[[`, "odd")) > 0
  right <- do.call(rbind, in_parallel(disks, function(case) {
    vapply(methods, function(method) setequal(method(case), case$odd), NA)
  }))
  show("Disk days exactly right", rbind(
    `faulty, of 14` = colSums(right[faulty, ]), `healthy, of 200` = colSums(right[!faulty, ])
  ))
  methods[[2]] <- NULL
  others <- c(list(solar = solar_case(folder), plant = plant_case(folder)), wafer_cases(folder))
  show("Found / true outliers + false ones", t(vapply(others, function(case) {
    vapply(methods, function(method) {
      right <- method(case) %in% case$odd
      paste0(sum(right), "/", length(case$odd), " + ", sum(!right))
    }, "")
  }, character(length(methods)))))
}

evaluate_past <- function(folder) {
  sets <- Filter(
    length, lapply(labelled_sets(folder), Filter, f = function(case) length(case$past) > 0)
  )
  with_past <- function(case) default_answer(case, baseline = case$past)
  show(paste("The", length(sets), "fields that have a past"), round(rbind(
    without = colMeans(score_sets(sets, default_answer)),
    with = colMeans(score_sets(sets, with_past))
  ), 1))
  disks <- Filter(function(case) length(case$odd) == 0, disk_cases(folder))
  later <- which(duplicated(sub("_.*", "", names(disks))))
  outcomes <- simplify2array(in_parallel(later, function(i) {
    x <- disks[[i]]$x
    disk <- sample(names(x), 1)
    vapply(list(without = NULL, with = disks[[i - 1]]$x), function(past) {
      named <- function(factor) {
        names_given(list(x = replace(x, disk, list(factor * x[[disk]]))), baseline = past)
      }
      c(length(named(1)) > 0, vapply(c(1.15, 1.3), function(by) identical(named(by), disk), NA))
    }, logical(3))
  }))
  table <- t(rowSums(outcomes, dims = 2))
  colnames(table) <- c("days with a name", "found when 15% slower", "found when 30% slower")
  show(paste(length(later), "healthy disk days, with the host's previous one as the past"), table)
}
