# The data and the objects behind fixtures/format-*.rds. A file there is never
# rewritten: a new format adds a file, saved from saved_objects().

saved_data <- function() {
  x <- outer(1:40, 1:5, function(i, j) sin(i * j * 1.7) + (j == 2) * 1.2)
  `colnames<-`(x, letters[1:5])
}

saved_objects <- function() {
  x <- saved_data()
  waiting <- function(kernel) {
    design <- design_sequential(20, 0.2, 0.05, kernel = kernel)
    update(update(oht_monitor(design, colnames(x)), x[1:10, ]), x[11, 1:2])
  }
  withr::with_seed(1, list(
    design = oht_calibrate(design_sequential(5), x[, -2], shift = 2, runs = 200),
    result = oht_test(x), monitor = waiting(kernel_gaussian(1)),
    laplace_monitor = waiting(kernel_laplace(1)),
    sketch = oht_sketch(x[1:10, ], kernel = kernel_gaussian(1))
  ))
}

# Behind fixtures/fleet-and-watch-*.rds.
saved_feed <- function() {
  x <- outer(1:400, 1:6, function(i, j) sin(i^2 * (j + 0.37)) + cos(i^2 * 1.3 * j))
  x[c(101:150, 281:340), 2] <- x[c(101:150, 281:340), 2] + 12
  data.frame(at = as.POSIXct("2025-01-01", "UTC") + 60 * 1:400, `colnames<-`(x, letters[1:6]))
}

saved_fleet_and_watch <- function() {
  feed <- saved_feed()
  list(
    watch = update(oht_watch(), feed[1:300, ], time = "at"),
    fleet = oht_groups(
      cbind(feed[41:160, ], part = c("calm", "odd")[rep(1:2, c(40, 80))]), by = "part", time = "at"
    ),
    result = oht_test(feed[1:130, ], time = "at")
  )
}

# Behind fixtures/kinds-*.rds: an object of each further kind, made of the rows up to `t` = 120.
saved_rows <- function() {
  rows <- expand.grid(t = 1:240, id = letters[1:6], stringsAsFactors = FALSE)
  j <- match(rows$id, letters)
  noise <- stats::qnorm((rows$t^2 * (j + 0.37) * 0.6180339887) %% 1 * 0.998 + 0.001)
  rows$day <- as.Date("2025-03-01") + (rows$t - 1) %/% 40
  rows$load <- 2 + sin(rows$t * j)
  rows$v <- 10 + noise + 4 * (j == 2 & rows$t > 40)
  rows$mild <- noise + 0.45 * (j == 2)
  rows$status <- ifelse(noise + 2 * (j == 2) > 1.5, "failed", "ok")
  rows$n <- 1000
  rows$k <- round((20 + 4 * noise) * ifelse(j == 2 & rows$t %in% 100:160, 5, 1))
  rows
}

saved_kinds <- function() {
  rows <- saved_rows()
  rows <- rows[rows$t <= 120, ]
  watch <- update(oht_watch(), k ~ id, rows, time = "t", exposure = "n")
  fleet <- oht_groups(v ~ id, rows, by = "day", time = "t")
  withr::with_seed(1, list(
    bets = update(oht_monitor(design_sequential(), letters[1:6]), mild ~ id, rows[rows$t <= 20, ]),
    muted_rates = oht_mute(watch, "e", until = 180), fleet = fleet, units = oht_units(fleet),
    lean_fleet = oht_groups(v ~ id, rows, by = "day", time = "t", keep_data = FALSE),
    backtest = oht_backtest(mild ~ id, rows, by = "day", faults = list(shift = 3), runs = 6),
    exact = oht_test(v ~ id, rows, peers = "identical"),
    sequential = oht_test(v ~ id, rows, design_sequential()),
    rates = oht_test(k ~ id, rows, time = "t", exposure = "n"),
    categories = oht_test(status ~ id, rows, time = "t"),
    context = oht_test(v ~ id, rows, time = "t", baseline = rows$t <= 40, adjust = ~load)
  ))
}
