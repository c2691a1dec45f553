#' How the default test decides
#'
#' This page states the method behind [oht_test()] with `peers = "similar"`. It has three steps: say
#' what is *expected* of each reading, *judge* how each sequence departs from that, and *tell* the
#' result in the user's units. Its level is checked by simulation, and not proven. For a test with a
#' proof, see [outseq-exact].
#'
#' Each constant stands with its reason at the top of the file in `src/core/` that uses it. They
#' were chosen with all the evaluation's data in view. The package's tests hold a plain R version of
#' the rule and of every view but `curves`, for continuous readings without a shared curve.
#'
#' @section Step 1, what is expected:
#' For each variable, a healthy reading of sequence \eqn{j} at time \eqn{t} is taken to be
#' \deqn{y_{jt} = \mu_{jt} + \sigma_{jt} (a_j + e_{jt}),}{y = mu + sigma * (a[j] + e),}
#' where \eqn{a_j} is a lasting offset and \eqn{e_{jt}} is noise, which may have a memory. The views
#' see the *residuals* \eqn{(y - \mu) / \sigma}. With nothing to go on, \eqn{\mu = 0} and
#' \eqn{\sigma = 1}.
#'
#' * **A shared curve.** If the median of the other sequences at each time predicts the typical
#'   sequence better than a constant does, it is \eqn{\mu}, and \eqn{\sigma} may grow with it. Times
#'   that fewer than three share are left out. So are stretches in which all rest on one value, as
#'   at night. Rare moments at which most jump together are left out with or without a curve.
#' * **Covariates.** With `adjust`, \eqn{\mu} is one robust fit to all sequences, with splines for
#'   numbers and random effects for sequences and times. A covariate without an effect is dropped.
#'   The effect must show where at least two sequences have such covariates, and beyond what slow
#'   noise gives by chance. Farther out, readings are left out if the effect could explain them by
#'   changing up to 8 times as fast. So a fault that moves its covariate can still be excused.
#' * **The past.** With `baseline`, every comparison is also made in windows of the past. A gap from
#'   the peers is excused as far as those show it too. Each sequence is also compared with its own
#'   past, whose windows show how far it strays when healthy. An incident in the past is left out.
#' * **An exposure.** Events have a Poisson or binomial variance, plus bursts of the size that the
#'   typical sequence shows. A total that is no count has a variance in proportion to its exposure.
#' * **Wild values.** Readings far beyond an empty interval, such as an error code, are left out if
#'   several peers have them alike. A sequence that has far more of them keeps them.
#'
#' Each sequence's outer 2% are then winsorised, so that a glitch moves no mean or sd. The typical
#' lag-one autocorrelation \eqn{\phi} says how many independent readings \eqn{n} are worth: about
#' \eqn{N = n (1 - \phi) / (1 + \phi)}.
#'
#' A variable's *family* gives its noise and its scale, and says which views apply.
#'
#' | family | its noise | the scale of its level | views |
#' |---|---|---|---|
#' | continuous | what the peers show | logarithmic, as far as the noise grows with it | all |
#' | rounded | at least half a step, so a steady 36 among 35s is not named | the same | all |
#' | count or ordered | at least what one more event would show | a doubled rate matters | all |
#' | category | that of a count | the share of each category | `level`, `rare`, `stretch` |
#' | with an exposure | that of its count | the log of the rate | `level`, `spread`, `stretch` |
#' | one value each | the peers' scatter, and the rounding | logarithmic if positive | `level` |
#'
#' Where most readings rest on one value, an event's size is its distance from that value.
#'
#' @section Step 2, the views:
#' A view gives each sequence a number \eqn{x_j}, with the standard error \eqn{e_j} that it would
#' have among identical peers. Its *share* is its weight in `alpha`, which the variables split. Its
#' *tolerance* \eqn{T} is the sd by which healthy peers' numbers may always differ, and grows with
#' the square root of the argument `tolerance`.
#'
#' | view | its number | share | \eqn{T} |
#' |---|---|---|---|
#' | `level` | the mean in sds, or the log of the rate | 0.3 | 0.15 |
#' | `spread` | the log of the sd | 0.2 | 0.1 |
#' | `shape` | the Hellinger distance of its histogram from the median one | 0.2 | 0.1 |
#' | `tails` | the log of its range without the outer 2% | 0.03 | 0.11 |
#' | `rare` | the log of its count of events past 4 sd, over the usual count | 0.05 | 0.25 |
#' | `steps` | the log of the mean step from one reading to the next | 0.05 | 0.18 |
#' | `stuck` | the log of its longest run of one value | 0.05 | 0.25 |
#' | `stretch` | the log of the largest contrast of a window of time with the rest | 0.2 | 0.08 |
#' | `link` | Fisher's z of the correlation of two variables | 0.05 | 0.18 |
#' | `curves` | the log distance from the shared curve, and from the nearest curves | 0.1 | 0.2 |
#' | `spike` | the log of its farthest reading; see below | 0.3 | none |
#'
#' With several variables, `level` and `shape` also compare the root mean square over them. The
#' comparisons with a sequence's own past get a third as much weight again. Sorted values are taken
#' to have no order.
#'
#' @section Step 2, the rule:
#' It is a forward search. The sequences are ranked by their distance from the median, and the
#' closest majority is kept. The next one is tested against the \eqn{k} that are kept, and then
#' joins them. So outliers never widen the yardstick that they are measured by. With \eqn{g} its gap
#' from their mean, it must pass two of Student's tests:
#'
#' 1. The gap is no noise, and matters: \eqn{t = g / \sqrt{e_j^2 + e^2 / k + T^2}}, where \eqn{e} is
#'    the typical error.
#' 2. It is unusual among these peers: \eqn{t = g / (S \sqrt{1 + 1 / k})}, where \eqn{S} is their
#'    sd. Real offsets have heavier tails than normal ones, so the degrees of freedom are at most
#'    14, and fewer where the peers' spreads differ. A short sequence has more room.
#'
#' The larger p-value is multiplied by the number of sequences. A sequence that passes takes all
#' farther ones along. A sequence's p-value over all comparisons is their weighted harmonic mean. A
#' gross fault disturbs its neighbours a little, so beside one, slight findings count for less.
#'
#' **Gross gaps.** A sequence's own noise raises \eqn{e_j}, and so could excuse any gap. So `level`,
#' `spread` and `stretch` each take one more look, with 4% of their share, in which test 1 gives way
#' to a plain size: a mean 1.8 sds of the readings away, an sd 2.2 times the peers', or two readings
#' in a row that go 6 times as far as the peers' do. Test 2 must then give a \eqn{t} of 8 or more.
#' Skewed peers reach that now and then, so its p-value grows with the number of variables, and
#' falls no faster than \eqn{t^{-3}}.
#'
#' **Spikes.** One reading is enough if it goes \eqn{r \ge 6}{r >= 6} times as far as any reading of
#' another sequence, and 6 times as far as its own winsorised ones. Its p-value is the chance of
#' that ratio in a power tail as heavy as the peers', and at least \eqn{r^{-3}}. Only very heavy
#' tails make spikes by chance, so this view takes no weight from the others. A rare error code that
#' two sequences send is no spike, and nor is one that any sent in the `baseline`. To ignore
#' single readings, leave `spike` out of `views`.
#'
#' Fewer than half can be outliers, so the others get the p-value 1. A sequence is named exactly
#' where its p-value is at most `alpha`, and its `strength` is \eqn{\log(1 + 1 / p) / \log(1 + 1 /
#' \alpha)}. `alternative`, `min_difference` and `min_ratio` take findings away before the p-values
#' are combined.
#'
#' @section Step 3, what is told:
#' Each comparison that would suffice alone is a reason. The main one is the plainest: stuck before
#' shifted, shifted before wider, and wider before another shape. A direction is that in which the
#' readings leave the peers, and never that of a healthy part against the sequence's own mean. The
#' episodes are the best fit of two levels, with a cost for each beginning and end. A fault that
#' grows starts where it is plain, and not at half its height. The figures come from the readings
#' themselves, at the times that the peers share.
#'
#' A result with no name is *inconclusive* if a shift of two sds could not have been named. Its
#' note then gives the shift that could have been, and what would help. Another note lists the
#' sequences whose level would have been named with no tolerance.
#'
#' @section What alpha promises:
#' `alpha` is the aim for the chance of any name where the healthy peers' numbers are about
#' normal. `docs/evaluation.md` in the source has the rates that were found. It is missed in these
#' cases:
#' * Offsets have very heavy tails, or a few peers differ by large factors, so that some healthy
#'   peer really is far from the rest. A `baseline` mends that.
#' * Peers lag a shared curve by much, or drift at their own rates.
#' * Sequences of under a few hundred readings have tails as heavy as Cauchy's, or span many orders
#'   of magnitude. Test their logarithms or ranks, or use `peers = "identical"`.
#' * Rare events come in long runs, their size follows a load, and the sequences are short.
#' * A counter has long been stuck at some value in a few healthy peers, and is 0 in the rest.
#' * `alpha` is far below 0.01. Healthy data then gets names several times as often as `alpha`.
#'
#' @section Long data:
#' The views see about 8,192 readings of a longer sequence, in evenly spread blocks of 64, and any
#' excursion far beyond the peers' range or their largest step. A milder short fault in very long
#' data can be missed; test it by periods with [oht_groups()]. The episodes and the figures see
#' every reading. `link` is left out past 64 variables.
#' @examples
#' # Four sequences with the same noise, and the means -10, 0, 10 and 100.
#' noise <- rep(c(-1, 1), 50)
#' x <- outer(noise, c(a = -10, b = 0, c = 10, d = 100), `+`)
#' tidy(oht_test(x, views = "level", center = FALSE, tolerance = 0))$p_value[4]
#'
#' # a, b and c are kept, with the mean 0 and the sd 10. Test 2 gives d nearly that p-value.
#' t <- 100 / (10 * sqrt(1 + 1 / 3))
#' 4 * 2 * pt(-t, df = 2)
#' @name outseq-rule
NULL
