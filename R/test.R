#' Name the sequences that differ from the rest
#'
#' Says which sequences differ, how, by how much and since when. There is nothing to tune.
#'
#' @section Three kinds of answer:
#' The field `method` and the print say what stands behind a result.
#'
#' * `"paper"`: with a [design][designs] that has thresholds and a bandwidth, this is the test of
#'   Zhu and Zhou exactly. It scales nothing and draws no random numbers.
#' * `"exact"`: `peers = "identical"` is the paper's model, in which healthy sequences are
#'   independent draws from one distribution. There `alpha` has a proof for any distribution, and
#'   with enough data any difference is named, however small. A sequential or two-phase design
#'   without thresholds has such a proof too, and among similar peers names only whom the default
#'   rule names as well. See [outseq-exact]. `set.seed()` fixes the result.
#' * `"views"`: the default, `peers = "similar"`, is for real machines, which are never quite
#'   identical and rarely independent in time. A sequence is named only if its difference is too
#'   large to be noise, is past the `tolerance`, and is unusual even among peers that differ as
#'   these do. Its level is checked by simulation, and not proven. See [outseq-rule].
#'
#' An argument that takes no part in the decision gets a message.
#'
#' @section The past and the load:
#' `baseline` gives readings that are known to be healthy. The past then excuses a
#' difference from the peers that it also shows, and reveals a sequence that has changed
#' though it is still among its peers. A change that all share is no fault. A sequence
#' without a past is judged by its peers alone. An incident in the past is left out, with a note.
#'
#' `adjust` names covariates, and compares each reading with what its covariates lead one
#' to expect. A number such as `~ load` gets a smooth effect, text or a factor such as
#' `~ specimen` gets a mean for each level, and `~ offset(log(requests))` is another way to
#' write `exposure = requests`. Readings whose covariates lie outside those of all the
#' peers are left out with a note, unless the covariates could not explain them. With
#' identical peers, `adjust` names factors, and the readings are permuted within their levels.
#' `vignette("context", "outseq")` has examples.
#'
#' @param x The sequences: a formula such as `value ~ id`, a wide table, a list,
#'   or a [sketch][oht_sketch]. See [outseq-data].
#' @param data A data frame, for a formula.
#' @param design A [design][designs].
#' @param alpha A number between 0 and 1: the level for false alarms. Like
#'   `peers`, `tolerance`, `permutations` and `views`, it serves only a design
#'   without thresholds.
#' @param peers `"similar"` or `"identical"`: how alike healthy sequences are.
#' @param tolerance A number, at least 0: how small a difference is to be ignored
#'   between similar peers. The default ignores a shift of about half a standard deviation,
#'   or for counts and 0/1 data about a quarter of the rate,
#'   and the shift that is ignored grows with the square root of this number.
#' @param alternative `"two.sided"`, or `"greater"` or `"less"` to report only
#'   outliers that are higher or lower than the rest. A named vector, such as
#'   `c(latency = "greater", rate = "less")`, gives each variable its own. The
#'   thresholds are the same, and other outliers are mentioned in a note.
#' @param time A string or a bare name: the column by which to order and align
#'   the rows. Without it, the order of the rows counts as time. `FALSE` says that the rows
#'   have no order, so that shuffling them changes nothing.
#' @param center `TRUE`, `FALSE` or `NULL`: whether to compare the sequences at each time, as suits
#'   a shared load or a daily cycle. With `NULL` the default rule does so where that narrows the
#'   sequences, and the other tests do not.
#' @param permutations A whole number: how many the exact test draws for a set that it permutes.
#'   `NULL` means 999, or more if `alpha` needs it or a p-value is close to `alpha`.
#' @param views A character vector with some of the [views][outseq-rule] of the default rule. `NULL`
#'   means all.
#' @param ... `formula`, `subset` and `na.action`, as in R's own tests. See
#'   [outseq-data].
#' @param baseline Healthy earlier readings in the form of `x` or `data`, which are matched
#'   by name, or a condition on the rows such as `day < "2025-03-07"`. They are learnt
#'   from, and not judged.
#' @param exposure A column of long data, bare or as a string: the trials, requests or expected
#'   events behind each count. The rates are compared, and one row for each sequence will do. Of
#'   several variables, it applies to the counts and totals that grow with it.
#' @param weights A column of long data, bare or as a string: how many equal readings each row
#'   stands for. The value may be a bucket's upper edge, `Inf` included, or a category. The default
#'   test compares whole histograms, and the other fixed designs give the answer of the repeated
#'   rows. See `vignette("counts", "outseq")`.
#' @param adjust A one-sided formula of covariates. In a list of tables it names columns,
#'   which are then no outcomes.
#' @param min_difference,min_ratio A number, or a named vector that gives variables their own: what
#'   does not matter to you. A finding names nobody if its `value` is within `min_difference` of its
#'   `peers`, in your units, or within a factor of `min_ratio`. That holds for means, spreads and
#'   rates, and not for a stuck run, a share of rare events or a correlation.
#' @inheritParams mmd2
#' @return An object of class `oht_result`, a list with:
#' * `decision`: `"outliers"`, `"none"`, or `"undecided"` if the data ran out.
#' * `method`: `"paper"`, `"exact"` or `"views"`.
#' * `outliers`: their names, in input order.
#' * `direction`: for each, `"higher"`, `"lower"`, `"wider"`, `"narrower"` or
#'   `"another shape"`; with several variables, in the one that differs most.
#' * `reasons`: a data frame with a row for each finding, and each outlier's main
#'   one first. It has the `sequence`, `variable`, `view`, `direction` and
#'   `strength`. `value` is the `measure`, such as the mean, of the sequence's own readings,
#'   and `peers` is the median of that measure over the sequences that were not found to
#'   differ. The exact test of fixed length takes it of all their readings together.
#'   A main finding takes both over its episodes, and the others over all rows.
#'   They are `NA` where no plain measure bears out the direction. `with` is the other
#'   variable of a link, `limit` is the distance from the median that makes a reading an
#'   event, and `centered` says that the finding is in what a shared curve leaves.
#'   Histograms add a `percentile` that shows the finding, with its `quantile` and `peer_quantile`.
#'   These are interpolated within a bucket; in the first or last one, they are its upper edge.
#'   Categories add `category`. `baseline` and `adjust` add `expected`, the measure of what
#'   was expected; `baseline` also adds `past`, that of the past, and `against_past`.
#' * `episodes`: a data frame with a row for each odd stretch of an outlier:
#'   `sequence`, `start`, `end`, `direction` and `variable`. The times are yours,
#'   or else row numbers, and the direction can also be `"stuck"`. A sequence that
#'   was odd all along has one episode from its first reading to its last, and after it one for
#'   each stretch that was far worse.
#' * `sequences`: the table that [tidy()][summary.oht_result] gives.
#' * `runner_up`: a list with the `sequence` that came closest to being named, and for the paper's
#'   test its `score`.
#' * `conclusive`: `FALSE` if the thresholds are so high that only gross outliers
#'   could be found.
#' * `notes`: what the print says about the result, as text.
#' * `p_value`: the lowest `alpha` at which a sequence is named. It does not depend on
#'   `alpha`. That of bets [depends on when they stop][outseq-exact], and for given
#'   thresholds it is `NA`.
#' * `views`: those that were used, or `NULL` for the other methods.
#' * `proof`: for `"exact"`, a list. `proven` is `FALSE` where the data plainly breaks the proof's
#'   assumption, `lacks_majority` says that too few sequences are alike, and `p_all_alike` is the
#'   p-value that all are. For bets, `path` has each sequence's `evidence` at up to 129 looks.
#' * `n_used`: the observations used of each sequence, or of the longest.
#' * `design`: the design as it was given. The paper's test fills in a bandwidth that was left open.
#'
#' These belong to the paper's test, and are `NA` or `NULL` where another one decided:
#' * `evidence`, `threshold`: \eqn{h_t} for the set that was named, or else
#'   the largest \eqn{h_t}, and what it had to exceed. With many sequences,
#'   `evidence` may be slightly above \eqn{h_t}. Bets give their largest evidence, and its bar.
#' * `certified`: whether its answer is proven to be that of trying every set. If
#'   not, it is the best found within `options(outseq.search_budget)`.
#' * `drivers`: with several variables, a data frame with the `mmd2`, `share`
#'   and `direction` of each `variable` of each outlying `sequence`.
#'
#' The other fields serve the methods. One holds the data, for the plots.
#' @seealso [plot.oht_result()], [summary.oht_result()] and [augment.oht_result()]; [oht_groups()]
#'   for many groups, and [oht_watch()] for data that never ends.
#' @examples
#' today <- subset(disks, day == "2025-03-07")
#' result <- oht_test(latency ~ disk, today, time = "at", subset = host == "B")
#' result
#' result$episodes
#'
#' # Which disk has changed, and which is slow for its load?
#' oht_test(temp ~ disk, subset(disks, host == "A"), time = "at", baseline = day < "2025-03-07")
#' oht_test(latency ~ disk, subset(today, host == "C"), time = "at", adjust = ~load)
#'
#' # Michelson's five experiments measured one and the same speed of light.
#' oht_test(Speed ~ Expt, morley, peers = "identical")
#' @export
oht_test <- function(x, data = NULL, design = design_fixed(), alpha = 0.05,
                     peers = c("similar", "identical"), tolerance = 0.05,
                     alternative = c("two.sided", "greater", "less"),
                     time = NULL, center = NULL, permutations = NULL,
                     threads = getOption("outseq.threads", 2L), views = NULL, ...,
                     baseline = NULL, adjust = NULL, exposure = NULL, weights = NULL,
                     min_difference = NULL, min_ratio = NULL) {
  method <- new_method(
    design, alpha, peers, tolerance, alternative, center, permutations, views, min_difference,
    min_ratio
  )
  work <- new_work(threads)
  roles <- given_roles(c("time", "baseline", "adjust", "exposure", "weights"))
  if (!missing(x) && inherits(x, "oht_sketch")) {
    check_sketch_arguments(data, center, ...length() + length(roles))
    return(test_sketch(x, method, work))
  }
  input <- ungrouped(new_input(if (!missing(x)) x, data, roles, captured(...)))
  if (sketch_serves(method, input)) {
    return(test_sketch(sketch_input(input, design$kernel, work), method, work))
  }
  input <- input_for(method, input)
  panel <- with_notes({
    panel <- read_panel(input)
    prepare_panel(panel, method, read_past(input, panel), input$unordered)
  })
  answer <- run_method(panel, method, work)
  report_centering(answer[["centered"]])
  new_result(answer, panel, method)
}
