# Writes the simulated data set `disks`: Rscript tools/data.R

set.seed(1)
times <- as.POSIXct("2025-03-01", "UTC") + 900 * (seq_len(7 * 96) - 1)
disks <- expand.grid(at = times, disk = paste0("disk", 1:8), host = c("A", "B", "C"))
disks$day <- as.Date(disks$at)
unit <- paste(disks$host, disks$disk)
noise <- function(sd) c(stats::filter(rnorm(nrow(disks), sd = sd * sqrt(0.75)), 0.5, "recursive"))
offset <- function(sd) rnorm(24, sd = sd)[match(unit, unique(unit))]
since <- function(name, time) unit == name & disks$at >= as.POSIXct(time, "UTC")

cycle <- -0.5 * cos(2 * pi * as.double(disks$at) / 86400)
load <- 200 * exp(cycle + noise(0.2)) * ifelse(unit == "C disk7", 1.8, 1) *
  ifelse(unit == "C disk3", 0.55, 1)
slower <- 0.4 * since("A disk2", "2025-03-03") + 0.6 * since("B disk5", "2025-03-07 13:00") +
  0.35 * (unit == "C disk3")
disks$load <- round(load)
disks$latency <- round((15 + 0.15 * load) * exp(slower + offset(0.01) + noise(0.06)), 1)
disks$temp <- round(
  34 + 2 * cycle + offset(2.5) + noise(0.4) + 25 * (unit == "A disk1") +
    2 * since("A disk6", "2025-03-07"),
  1
)
disks <- disks[c("host", "disk", "day", "at", "load", "latency", "temp")]
save(disks, file = "data/disks.rda", compress = "xz", version = 2)
