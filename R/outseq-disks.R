#' A simulated week of 24 disks
#'
#' Three hosts have eight disks each, which are read every 15 minutes for seven days. The
#' data is simulated, by `tools/data.R` in the package's source. All disks share a daily
#' cycle of load, and latency grows with load. These are the differences that were put in:
#'
#' | host | disk | difference |
#' |---|---|---|
#' | A | disk2 | 1.5 times slower from 3 March on |
#' | B | disk5 | 1.8 times slower from 13:00 on 7 March, the last day |
#' | C | disk3 | lightly loaded, and 1.4 times slower than its load explains |
#' | C | disk7 | healthy, but 1.8 times as busy as its peers |
#' | A | disk1 | always 25 degrees warmer than its peers |
#' | A | disk6 | 2 degrees warmer on 7 March than before |
#'
#' @format A data frame with 16,128 rows and these columns:
#' * `host` and `disk`: factors. Each host has its own `disk1` to `disk8`.
#' * `day` and `at`: the date, and the time in UTC.
#' * `load`: requests a second.
#' * `latency`: milliseconds.
#' * `temp`: degrees Celsius.
#' @examples
#' oht_test(latency ~ disk, disks, time = "at", subset = host == "B")
"disks"
