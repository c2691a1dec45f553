# The default test on simulated data, where the answer is known.

# `code` is a file of cases beside the data, if there is one.
cases_of <- function(folder, file) {
  code <- new.env()
  if (file.exists(file.path(folder, file))) sys.source(file.path(folder, file), code)
  code
}

evaluate_simulated <- function(runs, folder) {
  plain <- lapply(cases_of(folder, "cases.R")$cases, function(draw) {
    function() {
      case <- draw()
      setequal(names_given(case), case$truth)
    }
  })
  code <- cases_of(folder, "context.R")
  context <- lapply(code$context_cases, function(draw) function() code$run_case(draw()))
  if (length(c(plain, context)) == 0) return(cat("\nNo files of cases were found.\n"))
  right <- unlist(in_parallel(c(plain, context), function(run) 100 * mean(replicate(runs, run()))))
  kind <- paste(
    ifelse(endsWith(names(right), "_none"), "healthy,", "faulty,"),
    rep(
      c("peers alone", "with a past, a covariate or categories"), c(length(plain), length(context))
    )
  )
  show(paste("Percent exactly right,", runs, "runs of each case"), do.call(rbind, lapply(
    split(right, kind), function(own) {
      c(
        cases = length(own), mean = round(mean(own), 1), worst = min(own),
        which = names(which.min(own))
      )
    }
  )))
}

# For each column of `failed`, its percentage in all, and that for the worst value of a trait.
by_traits <- function(traits, failed) {
  labels <- t(
    vapply(traits, function(one) paste(names(one), "=", one), character(length(traits[[1]])))
  )
  t(apply(failed, 2, function(x) {
    rates <- 100 * tapply(rep(x, ncol(labels)), labels, mean)
    c(
      all = round(100 * mean(x), 2), `worst trait` = round(max(rates), 1),
      which = names(which.max(rates))
    )
  }))
}

evaluate_ordinary <- function(runs) {
  traits <- replicate(runs, draw_traits(), FALSE)
  failed <- do.call(rbind, in_parallel(traits, function(one) {
    rows <- ordinary_data(one)
    alarm <- function(rows, ...) {
      tryCatch(test_ordinary(rows, ...)$p_value, outseq_error = function(e) 1) <= c(0.05, 0.001)
    }
    found <- test_ordinary(ordinary_data(one, onset = 1))
    missed <- !"s1" %in% found$outliers
    loaded <- cbind(rows, load = stats::runif(nrow(rows)))
    effect <- 3 * sd(rows$V1) * loaded$load
    c(
      alarm(rows), missed && found$conclusive, missed && !found$conclusive,
      alarm(rows, baseline = rows$at <= one$rows * 2 / 3)[1], alarm(loaded, adjust = ~load)[1],
      alarm(replace(loaded, "V1", list(rows$V1 + effect)), adjust = ~load)[1]
    )
  }))
  colnames(failed) <- c(
    "false alarm", "false alarm at `alpha = 0.001`", "gross fault missed",
    "gross fault inconclusive", "false alarm with a past",
    "false alarm with a covariate that does not matter", "false alarm with one that does"
  )
  show(paste("Percent of", format(runs, big.mark = ","), "groups"), by_traits(traits, failed))
}

# 100 readings, after a past of 400, of peers whose levels follow a law.
evaluate_level <- function(runs) {
  laws <- list(
    `normal offsets` = function(x) x + rnorm(1),
    `heavy-tailed offsets` = function(x) x + rt(1, 3),
    factors = function(x) rlnorm(1, 0, 1) * exp(x / 5)
  )
  grid <- expand.grid(m = c(4, 12, 50), variables = c(1, 5), law = names(laws))
  alarms <- do.call(rbind, in_parallel(split(grid, seq_len(nrow(grid))), function(cell) {
    100 * rowMeans(replicate(runs, {
      x <- replicate(cell$m, replicate(cell$variables, laws[[cell$law]](ar1(500, 0.4))), FALSE)
      part <- function(rows) lapply(x, function(one) one[rows, , drop = FALSE])
      c(
        oht_test(part(401:500))$p_value, oht_test(part(401:500), baseline = part(1:400))$p_value
      ) <= 0.05
    }))
  }))
  cells <- paste0(
    grid$law, ", ", grid$variables, ifelse(grid$variables > 1, " variables", " variable")
  )
  show(paste("Percent of false alarms without / with a past,", runs, "runs"), matrix(
    paste(alarms[, 1], "/", alarms[, 2]), ncol = 3, byrow = TRUE,
    dimnames = list(unique(cells), paste(unique(grid$m), "sequences"))
  ))
}
