# The cases on which the default test is evaluated. Each is a list with the
# sequences `x`, and the names of the true outliers, `odd`.

ar1 <- function(n, phi) {
  noise <- rnorm(n, sd = sqrt(1 - phi^2))
  c(stats::filter(noise, phi, "recursive", init = rnorm(1)))
}

# The first sequences are changed by `change`, and are the outliers.
synthetic <- function(n, draw = rnorm, change = NULL, outliers = 1, m = 10) {
  function() {
    x <- lapply(rep_len(if (is.function(n)) n(m) else n, m), draw)
    odd <- if (!is.null(change)) seq_len(outliers)
    x[odd] <- lapply(x[odd], change %||% identity)
    list(x = stats::setNames(x, seq_len(m)), odd = as.character(odd))
  }
}

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

scattered <- function(n) rnorm(n, rnorm(1, sd = 0.15))

two_modes <- function(x) 0.3 * x + sample(c(-1.5, 1.5), length(x), TRUE)

synthetic_cases <- list(
  "none: independent, n = 50" = synthetic(50),
  "none: AR(1) 0.5, n = 500" = synthetic(500, function(n) ar1(n, 0.5)),
  "none: AR(1) 0.9, n = 500" = synthetic(500, function(n) ar1(n, 0.9)),
  "none: means scattered by 0.15, n = 500" = synthetic(500, scattered),
  "the same, one shifted by 1.5" =
    synthetic(500, scattered, function(x) x + 1.5),
  "two shifted by 1.5, n = 50" = synthetic(50, rnorm, function(x) x + 1.5, 2),
  "one with sd x 0.4, n = 300" = synthetic(300, rnorm, function(x) 0.4 * x),
  "one with sd x 2.5, n = 300" = synthetic(300, rnorm, function(x) 2.5 * x),
  "one with two modes, n = 300" = synthetic(300, rnorm, two_modes),
  "three shifted by 1.5, n = 50" = synthetic(50, rnorm, function(x) x + 1.5, 3),
  "four shifted by 1.5, n = 50" = synthetic(50, rnorm, function(x) x + 1.5, 4),
  "four shifted by 1.5, n = 500" = synthetic(500, rnorm, function(x) x + 1.5, 4)
)

# Every combination is without outliers.
null_cases <- function() {
  draws <- list(
    normal = rnorm, skewed = rlnorm, counts = function(n) rpois(n, 2)
  )
  lengths <- list(
    "10" = 10, "100" = 100, "5,000" = 5000,
    "10 to 1,000" = function(m) round(10^sample(seq(1, 3, length.out = m)))
  )
  grid <- expand.grid(
    m = c(4, 10, 50), n = names(lengths), data = names(draws),
    stringsAsFactors = FALSE
  )
  cases <- Map(function(m, n, data) {
    synthetic(lengths[[n]], draws[[data]], m = m)
  }, grid$m, grid$n, grid$data)
  stats::setNames(cases, paste0(grid$data, ", M = ", grid$m, ", n = ", grid$n))
}

healthy_fleet <- function(groups, n = 200, m = 12) {
  fleet <- replicate(groups, matrix(rnorm(n * m, rep(rnorm(m, sd = 0.1), each = n)), n), FALSE)
  stats::setNames(fleet, paste0("g", seq_len(groups)))
}

# On these days disk12 is truly unlike its peers, but faster, and so has no label.
fast_disk <- function(days) ifelse(startsWith(days, "A29_"), "disk12", "")

disk_cases <- function(folder) {
  days <- read.csv(file.path(folder, "disk_days.csv.gz"))
  lapply(split(days, days$case), function(day) {
    disks <- day[startsWith(names(day), "disk")]
    list(
      x = as.list(disks[colSums(!is.na(disks)) > 0]),
      odd = if (startsWith(day$case[1], "A22_")) "disk11" else character()
    )
  })
}

solar_case <- function(folder) {
  solar <- read.csv(file.path(folder, "solar_inverters.csv.gz"))
  wide <- tapply(
    solar$DC_POWER,
    list(as.POSIXct(solar$DATE_TIME, "UTC", "%d-%m-%Y %H:%M"), solar$SOURCE_KEY),
    mean
  )
  list(
    x = as.list(as.data.frame(wide)),
    odd = c("1BY6WEcLGh8j5v7", "bvBOhCH3iADSZry")
  )
}

plant_case <- function(folder) {
  plant <- read.csv(file.path(folder, "plant_runs.csv.gz"))
  list(
    x = split(plant[startsWith(names(plant), "xmv")], plant$run),
    odd = c("fault01", "fault04", "fault14")
  )
}

wafer_cases <- function(folder) {
  wafers <- read.csv(file.path(folder, "etch_wafers.csv.gz"))
  faulty <- paste0("l", c(
    2915:2918, 2936:2940, 3120:3122, 3141:3143, 3318:3320, 3339:3341
  ))
  labels <- c("experiment", "wafer", "time", "step_number")
  lapply(split(wafers, wafers$experiment), function(one) {
    x <- split(one[setdiff(names(one), labels)], one$wafer)
    list(x = x, odd = intersect(names(x), faulty))
  })
}

# lapply() on two processes, with a seed for each item.
in_parallel <- function(items, fun) {
  seeds <- sample.int(1e9, length(items))
  cores <- if (.Platform$OS.type == "windows") 1 else 2
  parallel::mcmapply(function(item, seed) {
    set.seed(seed)
    fun(item)
  }, items, seeds, SIMPLIFY = FALSE, mc.cores = cores)
}
