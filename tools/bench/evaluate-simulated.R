# The default test on simulated data, where the answer is known.

share_right <- function(generators, runs, methods) {
  shares <- in_parallel(generators, function(generate) {
    right <- replicate(runs, {
      case <- generate()
      vapply(methods, function(method) setequal(method(case), case$odd), NA)
    })
    100 * rowMeans(matrix(right, length(methods), dimnames = list(names(methods))))
  })
  do.call(rbind, shares)
}

with_rivals <- function() {
  list(
    outseq = names_given, DBSCAN = function(case) rule_dbscan(case$x),
    MAD = function(case) rule_mad(case$x)
  )
}

evaluate_simulated <- function(runs, more_cases) {
  show(
    paste("Percent exactly right,", runs, "runs"), share_right(synthetic_cases, runs, with_rivals())
  )
  if (is.na(more_cases) || !file.exists(more_cases)) return(invisible())
  code <- new.env()
  sys.source(more_cases, code)
  generators <- lapply(code$cases, function(draw) {
    function() {
      case <- draw()
      list(x = as_sequences(case$x), odd = case$truth)
    }
  })
  show(paste("The cases of", basename(more_cases)), share_right(generators, runs, with_rivals()))
}

# Healthy peers with a lasting offset in each variable.
offset_peers <- function(m, variables, phi, offsets, n = 100) {
  function() {
    x <- replicate(m, simplify = FALSE, {
      vapply(offsets(variables), function(offset) ar1(n, phi) + offset, double(n))
    })
    list(x = x, odd = character())
  }
}

# The same about a shared curve, with one offset for all variables or one for each.
curved_peers <- function(m, variables, sd, together) {
  offsets <- function(k) rep_len(rnorm(if (together) 1 else k, sd = sd), k)
  function() {
    case <- offset_peers(m, variables, 0.3, offsets)()
    curves <- 5 * sin(outer(1:100, seq_len(variables)) / 16)
    case$x <- lapply(case$x, `+`, curves)
    case
  }
}

level_about_curves <- function(runs) {
  grid <- expand.grid(
    sd = c(0.3, 1, 5), together = c(FALSE, TRUE), variables = c(2, 10), m = c(5, 8, 12)
  )
  generators <- Map(curved_peers, grid$m, grid$variables, grid$sd, grid$together)
  alarms <- 100 - share_right(generators, runs, list(names_given))[, 1]
  offsets <- paste0("sd ", grid$sd, ifelse(grid$together, ", one for all variables", ""))
  show("The same with normal offsets about shared curves", matrix(
    alarms,
    ncol = 6, byrow = TRUE,
    dimnames = list(unique(paste0("M = ", grid$m, ", V = ", grid$variables)), unique(offsets))
  ))
}

# Loads and latencies: each peer has its own size, and the noise grows with it.
level_by_factors <- function(runs) {
  grid <- expand.grid(sd = c(0.3, 0.7, 1.5), load = c(0, 0.5), m = c(6, 12, 30))
  generators <- Map(function(sd, load, m) {
    synthetic(200, function(n) rlnorm(1, 0, sd) * rlnorm(n, load * sin(seq_len(n) / 9), 0.2), m = m)
  }, grid$sd, grid$load, grid$m)
  alarms <- 100 - share_right(generators, runs, list(names_given))[, 1]
  sizes <- paste0("sd of log ", grid$sd, ifelse(grid$load > 0, ", shared load", ""))
  show("The same where peers differ by factors", matrix(
    alarms,
    ncol = 6, byrow = TRUE, dimnames = list(paste("M =", unique(grid$m)), unique(sizes))
  ))
}

evaluate_level <- function(runs) {
  grid <- expand.grid(
    sd = c(0, 0.3, 1, 2, 5), phi = c(0, 0.8), variables = c(1, 10), m = c(3, 4, 12, 50)
  )
  for (law in c("normal", "t3")) {
    draw <- if (law == "normal") rnorm else function(k) rt(k, 3) / sqrt(3)
    generators <- Map(function(sd, phi, variables, m) {
      offset_peers(m, variables, phi, function(k) sd * draw(k))
    }, grid$sd, grid$phi, grid$variables, grid$m)
    alarms <- 100 - share_right(generators, runs, list(names_given))[, 1]
    cells <- paste0("M = ", grid$m, ", V = ", grid$variables, ", AR ", grid$phi)
    show(paste("Percent of false alarms with", law, "offsets,", runs, "runs"), matrix(
      alarms,
      ncol = 5, byrow = TRUE, dimnames = list(unique(cells), paste("sd", unique(grid$sd)))
    ))
  }
  level_about_curves(runs)
  level_by_factors(runs)
  unequal <- lapply(c(`4` = 4, `12` = 12, `50` = 50), function(m) {
    synthetic(200, function(n) rnorm(n, sd = exp(rnorm(1, sd = 0.3))), m = m)
  })
  show(
    "The same where spreads differ by about 30%",
    100 - share_right(unequal, 2 * runs, list(alarms = names_given))
  )
  alarms <- 100 - share_right(null_cases(), runs, list(names_given))
  show("The same for other noise, the worst of 4, 10 and 50 sequences", cbind(
    alarms = tapply(alarms, sub(" M = [0-9]+,", "", rownames(alarms)), max)
  ))
  identical <- list(
    normal = synthetic(30), Cauchy = synthetic(30, rcauchy),
    counts = synthetic(30, function(n) rpois(n, 2))
  )
  by_permutation <- list(alarms = function(case) names_given(case, peers = "identical"))
  show(
    paste("Identical peers,", 50 * runs, "runs"),
    100 - share_right(identical, 50 * runs, by_permutation)
  )
}

# Fleets of 2,000 groups of 100 readings, with offsets of 0.1 standard deviations.
evaluate_fleets <- function(runs) {
  named <- function(fleet, ...) glance(oht_groups(fleet, ..., threads = 1))$n_outliers > 0
  rows <- lapply(c(`12 sequences` = 12, `4 sequences` = 4), function(m) {
    each <- simplify2array(in_parallel(seq_len(runs / 2), function(run) {
      fleet <- healthy_fleet(2000, 100, m)
      healthy <- c(
        fdr = any(named(fleet, control = "fdr")), any = any(named(fleet, control = "any"))
      )
      for (group in 1:20) fleet[[group]][, 1] <- fleet[[group]][, 1] + 2
      found <- function(...) sum(named(fleet, ...)[1:20])
      c(
        100 * healthy,
        found_fdr = found(control = "fdr"), found_any = found(control = "any"),
        found_fdr_unborrowed = found(control = "fdr", borrow = FALSE)
      )
    }))
    c(rowMeans(each), least_found_fdr = min(each["found_fdr", ]))
  })
  show(
    paste("Percent of", runs / 2, "healthy fleets with a name; found of 20"), do.call(rbind, rows)
  )
}
