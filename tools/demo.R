# Which of eight simulated disks is odd, how, and since when?

source("tools/setup.R")
use_outseq()

today <- subset(disks, host == "B" & day == "2025-03-07")
print(oht_test(latency ~ disk, today, time = "at"))
