#' outseq: which of these sequences differ from the rest?
#'
#' Given many sequences of measurements, outseq says which few differ from the
#' rest, how, and since when. It needs no model and no training data, only that
#' more than half of the sequences are alike.
#'
#' @section Which function for which job:
#' | your job | use |
#' |---|---|
#' | Name outliers among identical peers, with a proof. | `oht_test(peers = "identical")` |
#' | Stop as soon as that is sure. | [design_sequential()], [oht_monitor()] |
#' | Compare rates or histograms. | `oht_test(exposure = )`, `oht_test(weights = )` |
#' | Find the odd ones in a day or a batch of data. | [oht_test()] |
#' | Give every laboratory or site its bias and z. | `tidy(component = "variables")` |
#' | Find who has changed since a healthy past. | `oht_test(baseline = )` |
#' | Allow for the load, or for the mix of work. | `oht_test(adjust = )` |
#' | Do so for many groups, such as hosts or days. | [oht_groups()] |
#' | Decide which unit to replace, over many days. | [oht_units()] |
#' | Get alarms and recoveries from data that never ends. | [oht_watch()] |
#' | Answer an alarm. | [oht_accept()], [oht_mute()] |
#' | Learn what would be found in your data. | [oht_backtest()] |
#' | Send the answer to someone without R. | [oht_report()] |
#' | Reach one verdict from few costly readings, at a planned power. | [oht_calibrate()] |
#' | Test data that is too large to hold. | [oht_sketch()] |
#' | Run the paper's tests and theory. | [designs], [oht_simulate()], [oht_exponents()] |
#'
#' [outseq-data] lists the forms that data can take, [outseq-rule] explains how the test
#' decides by default, [outseq-exact] proves the other tests, and [outseq-conditions]
#' helps scripts to handle errors.
#'
#' @section Terms:
#' | term | means |
#' |---|---|
#' | sequence | the readings of one thing, such as a disk |
#' | peers | the other sequences of its group, which should be alike |
#' | view | one way to compare them, such as by level or by spread |
#' | shared curve | what all peers do together over time, such as a daily cycle |
#' | strength | the evidence against a sequence; it is above 1 exactly where that is named |
#' | episode | a stretch of time in which a sequence is odd |
#' | inconclusive | none is named, but only a gross fault could have been |
#' | fleet, unit | many groups; one sequence of a fleet, followed over its periods |
#' | moment | the readings of all peers at about one time |
#' | design | when the paper's test looks at the data, and with which thresholds |
#'
#' `vignette(package = "outseq")` lists the guides.
#'
#' @section Options:
#' * `outseq.threads` (2): the default of every `threads` argument. Results do
#'   not depend on it.
#' * `outseq.progress` (3): the seconds before long work reports its progress.
#'   `FALSE` turns that off.
#' * `outseq.search_budget` (2e9): the work that one look may spend on proving
#'   its answer, about two seconds' worth; a sequential look gets a tenth. It is
#'   counted, not timed, so results do not depend on the machine's speed.
#' * `outseq.fetch_rows` (1e7): the most rows of a lazy table that are fetched at once.
#' * `outseq.batch_rows` (5e5): about how many of them [oht_groups()] takes at a time.
#' * `outseq.max_work` (2e12): the limit on pairwise work; see below.
#'
#' On x86 processors, AVX2 and AVX-512 code is chosen at run time. The
#' environment variable `OUTSEQ_SIMD=off` forces the portable code, and
#' `OUTSEQ_SIMD=avx2` leaves out AVX-512. Scores differ only by rounding.
#'
#' @section Limits:
#' Input past a limit is refused at once, with the way round.
#'
#' * 50,000 sequences in the default and the exact test, and with one variable and the Gaussian
#'   kernel. Otherwise 5,000. Bets take 1,000 with one variable, and fewer with more.
#' * 2,000 variables.
#' * Several variables, a custom kernel and a sequential test with the Laplace
#'   kernel compare every pair of observations. `outseq.max_work` allows about
#'   630,000 observations of 2 variables, 470,000 of 10, and 140,000 for a
#'   custom kernel. The tests without thresholds have no such limit.
#' * In a watch, 100,000 for the number of sequences times that of variables in each group,
#'   and a million in all.
#' * Ten million repeated rows where `weights` are given to a test that must repeat them.
#' * 50 categories of a text variable, and 300 coefficients for `adjust`.
#' * Bandwidths from 1e-150 to 1e150. A Gaussian bandwidth so small that over
#'   three million values have no neighbour is refused.
#'
#' @section Saved objects:
#' Designs, results, fleets, watches, monitors and sketches are plain lists that
#' carry a `format_version`. What [oht_save()] or `saveRDS()` saves opens in every later release.
#'
#' @references Zhu, L. and Zhou, L. (2024). Exponentially consistent outlier
#'   hypothesis testing for continuous sequences. arXiv:2405.01161.
#' @examples
#' oht_test(Speed ~ Expt, morley, peers = "identical")
#' @useDynLib outseq, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom stats rnorm update
#' @importFrom ggplot2 .data
"_PACKAGE"
