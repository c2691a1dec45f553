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
