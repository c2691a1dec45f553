# The cases on which the default test is evaluated. Each is a list with the
# sequences `x`, and the names of the true outliers, `odd`.

ar1 <- function(n, phi) {
  noise <- rnorm(n, sd = sqrt(1 - phi^2))
  c(stats::filter(noise, phi, "recursive", init = rnorm(1)))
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

# Only the faulty wafers have fractions, which would give them away.
wafer_cases <- function(folder) {
  wafers <- read.csv(file.path(folder, "etch_wafers.csv.gz"))
  faulty <- paste0("l", c(
    2915:2918, 2936:2940, 3120:3122, 3141:3143, 3318:3320, 3339:3341
  ))
  labels <- c("experiment", "wafer", "time", "step_number")
  lapply(split(wafers, wafers$experiment), function(one) {
    x <- split(round(one[setdiff(names(one), labels)]), one$wafer)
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
