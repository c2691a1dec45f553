# Which of eight simulated disks is odd, how, and since when?

source("tools/setup.R")
use_outseq()

set.seed(1)
minutes <- as.POSIXct("2025-03-03 08:00", "UTC") + 60 * 0:479
disks <- expand.grid(at = minutes, disk = paste0("disk", 1:8))
slow <- disks$disk == "disk5" & disks$at >= minutes[301]
disks$latency <- rlnorm(nrow(disks), 4 + 0.6 * slow, 0.15)
print(oht_test(latency ~ disk, disks, time = "at"))
