#' How the default test decides
#'
#' This page states the method behind [oht_test()] with `peers = "similar"`, so that a
#' statistician can check it. It has three steps: say what is *expected* of each reading,
#' *judge* how each sequence departs from that, and *tell* the result in the user's units.
#' Its level is measured, and not proven. For a test with a proof, see [outseq-exact].
#'
#' The package's tests compare the core with a plain R version of the rule, and of every view
#' but `curves`, for continuous readings without a shared curve, a past or a
#' covariate. The other parts are checked by simulation, and their p-values are pinned.
#'
#' @section Step 1, what is expected:
#' For each variable, a healthy reading of sequence \eqn{j} at time \eqn{t} is taken to be
#' \deqn{y_{jt} = \mu_{jt} + \sigma_{jt} (a_j + e_{jt}),}{y = mu + sigma * (a[j] + e),}
#' where \eqn{a_j} is a lasting offset and \eqn{e_{jt}} is noise. The views see the *residuals*
#' \eqn{(y - \mu) / \sigma}. With nothing to go on, \eqn{\mu = 0} and \eqn{\sigma = 1}.
#'
#' * **A shared curve.** If the median of the other sequences at each time predicts the typical
#'   sequence better than a constant does, it is \eqn{\mu}. \eqn{\sigma} is then the size of the
#'   gaps from it, measured in up to 16 bins of \eqn{\mu}, so it can be flat or grow with the
#'   load. The bins' differences count with the weight \eqn{\max(0, 1 - 2 / F)}, where \eqn{F} is
#'   Levene's statistic, so that chance alone leaves \eqn{\sigma} flat. Times that fewer than
#'   three share are left out, and so are stretches in which all rest on one value, as at night.
#'   A rare moment at which most jump together is a glitch, and is left out too.
#' * **Covariates.** With `adjust`, \eqn{\mu} is one weighted least-squares fit to all sequences,
#'   with a random effect for each sequence and each time. A number gets a quadratic spline of
#'   up to 32 pieces. A sequence loses its weight as far as its offset stands apart in a fit
#'   without it. A model of \eqn{k} terms must explain a chi-square of \eqn{2 k + 6}, so a
#'   covariate without an effect is dropped and changes nothing. \eqn{\sigma} is again measured
#'   in bins of \eqn{\mu}.
#' * **The past.** With `baseline`, every comparison below is made twice, and also in up to eight
#'   windows of the past. Where the times are date-times, those are at the present's time of day.
#'   Against the peers, a gap is excused up to 1.5 times its mean in the windows, or up to its
#'   size in the latest one; that can only raise a p-value. Against its own past, a sequence is
#'   put in units of its past level and scale, and the windows show how far it strays when
#'   healthy. That needs a past worth eight independent readings. The scale follows the sd, or
#'   the mean, or is the same for all, whichever predicts the present clearly best. One stretch
#'   of the past that lies six times as far out as the rest is an incident, and is left out.
#' * **An exposure.** A count of events out of \eqn{n} has the mean \eqn{\mu = n p} and the variance
#'   \eqn{V (1 + b V)}, where \eqn{V = \mu (1 - p)} for trials and \eqn{V = \mu} otherwise. The rate
#'   \eqn{p} follows the covariates and what the peers share at each time, and the size \eqn{b}
#'   of bursts is that at which the typical sequence's residuals have the variance 1.
#'
#' The residuals of each sequence are summed up in the same way:
#' * The outer 2% at each end, and at least one of four or more, are pulled in to the next
#'   value. The mean \eqn{m_j}, the sd \eqn{s_j} and the mean size \eqn{d_j} of a step from one
#'   reading to the next are of those values. \eqn{s} and \eqn{d} are their medians over \eqn{j}.
#' * The lag-one autocorrelation of \eqn{n} values is \eqn{r + 2 (1 + r) / n}, where \eqn{r} is 1
#'   less the mean squared step over \eqn{2 s_j^2}, or 0.5 if they never move. With its median
#'   \eqn{\phi}, kept between 0 and 0.85, they are worth
#'   \eqn{N_j = 1 + (n - 1) (1 - \phi) / (1 + \phi)} independent ones.
#'
#' @section Counts, states and rounded readings:
#' Readings that often repeat have a *step* between neighbouring values. A reading one step
#' beyond the rest is not pulled in, so rare failures count in full. Peers that show no noise
#' are taken to have as much as one more move would have shown. Among such peers, a sequence is
#' judged by how often it leaves their value, and hardly by how far.
#'
#' For counts and 0/1 data, the tolerance of `level` is at most 7% of the typical rate, so a
#' doubled or halved rate is never too small to matter.
#'
#' The step is taken for *rounding* if it is the last digit that is written, as with whole
#' degrees, or if steady sequences rest on both sides of the common value. No sd then counts as
#' less than half a step. So a steady 36 among steady 35s is not named, and a steady 100 among
#' steady 1,000s is. This is the one place where the unit of the readings plays a part.
#'
#' @section Step 2, the views:
#' A view gives each sequence a number \eqn{x_j}, with the standard error \eqn{e_j} that it would
#' have among identical peers. The *share* is the view's weight in `alpha`. The *tolerance*
#' \eqn{T} is the sd by which healthy peers' numbers may always differ; it grows with the square
#' root of the argument `tolerance`. \eqn{\nu} is the number of peers that this knowledge is worth.
#'
#' | view | its number | share | \eqn{T} | \eqn{\nu} |
#' |---|---|---|---|---|
#' | `level` | the mean, in sds | 0.3 | 0.15 | 0 |
#' | `spread` | the log of the sd | 0.2 | 0.1 | 2 |
#' | `shape` | the distance of the root of its histogram from the median one | 0.2 | 0.1 | |
#' | `tails` | the log of its range without the outer 2% | 0.03 | 0.11 | 2 |
#' | `rare` | the log of its count of events past 4 sd, over the usual count | 0.05 | 0.25 | 2 |
#' | `steps` | the log of the mean step | 0.05 | 0.18 | 2 |
#' | `stuck` | the log of 6 plus its longest run of one value | 0.05 | 0.25 | 2 |
#' | `stretch` | the log of the largest contrast of a window with the rest | 0.2 | 0.08 | 1 |
#' | `link` | Fisher's z of the correlation of two variables | 0.05 | 0.18 | 2 |
#' | `curves` | the log distance from the shared curve and the nearest ones | 0.1 | 0.2 | 0 |
#'
#' The shares are scaled to add up to 1 over the comparisons with the peers that apply. A view's
#' share is split evenly among the variables or their pairs. With several variables, `level` and
#' `shape` also compare the root mean square over them. The comparisons with a sequence's own past
#' get a third as much again, so with a past the shares add up to 1.33. The measured level holds all
#' the same, since a past also excuses the standing offsets that cause most false names.
#'
#' With a shared curve, `level` and `spread` look at the readings both with and without it, and
#' \eqn{\nu} is 0 for what it leaves. If the peers' gains on the curve differ, that adds to the
#' tolerance of `spread` and `curves`. With an exposure, only `level` and `stretch` apply, and the
#' level is the signed root of the deviance of a sequence's totals over the root of its \eqn{V}.
#' `stretch` tries windows of 3, 6, 12 and 24 sixty-fourths of
#' the time, up and down, and its share is multiplied by the part of the variance that a shared
#' curve leaves. `curves` lets one curve run up to 6% of the time early or late against another.
#' Sorted values are taken to have no order.
#'
#' The two main views are these, for continuous readings. Write
#' \eqn{\rho(q) = \sqrt{((n - 1) q^2 + 1) / n}} for a ratio \eqn{q} that is shrunk a little
#' towards 1, and \eqn{L(q) = (q - 1) / \log q}.
#'
#' * `level`: the unit \eqn{u} is the upper quartile of the \eqn{s_j}, rounded down to one of them
#'   and kept between \eqn{s} and \eqn{4 s}. With \eqn{g_j = (m_j - \mathrm{median}(m)) / u} and
#'   \eqn{q_j = \rho(d_j / d)}, the number is \eqn{x_j = g_j / L(\max(1, q_j s / u))}, and
#'   \eqn{e_j = 1 / \sqrt{N_j}}. For peers that differ by factors, that is the log of the factor.
#'   If noise grows with the level across the peers, a quieter peer on the other side counts as
#'   \eqn{g_j / L(q_j)} in the peers' sd below.
#' * `spread`: \eqn{x_j = \log(\rho(s_j / s)^2 + 0.4^2) / 2}, so that all very quiet sequences are
#'   alike. \eqn{e_j} is \eqn{1 / \sqrt{N_j}}, with \eqn{\phi^2} in place of \eqn{\phi}, times the
#'   largest of 0.7, its own \eqn{\sqrt{\mathrm{kurtosis} - 1} / 2}, and the median of those.
#'
#' @section Step 2, the rule:
#' There are \eqn{M} numbers, with the median error \eqn{e}. A short sequence has more room:
#' \eqn{v_j = 1 + (e_j^2 - e^2) / (e^2 + \max(A, T^2 / 4))}, but at least 1, or 0.16 for `level`.
#' \eqn{A} is the variance of the offsets: the median of \eqn{1.4826^2 (x_j - \mathrm{median}(x))^2
#' - e_j^2}. The sequences are ranked by their distance from the median over \eqn{\sqrt{v_j}}, and
#' the closest majority is kept. The next one is tested against the \eqn{k} that are kept, and then
#' joins them. So outliers never widen the yardstick that they are measured by.
#'
#' Let \eqn{g} be its gap from their mean, with weights \eqn{1 / v} that add up to \eqn{W}, and
#' \eqn{Q} their weighted sum of squares. It must pass two of Student's tests:
#'
#' 1. The gap is no noise, and matters: \eqn{t = g / \sqrt{e_j^2 + e^2 / W + T^2}}, with
#'    \eqn{4 + N_j} degrees of freedom. One with \eqn{t < 1} against the majority is passed over.
#' 2. It is unusual among these peers: \eqn{t = g / \sqrt{S^2 (v_j + 1 / W)}}, where
#'    \eqn{S^2 = (Q + \nu T^2) / (k - 1 + \nu)}, with \eqn{k - 1 + \nu} degrees of freedom. For
#'    `level`, let \eqn{c = \min(1, e^2 / S^2)} be the share of that scatter which is noise. The
#'    variance grows by \eqn{(1 - c) T^2 / 2}, and the degrees of freedom by \eqn{2 c (k - 3)}, up
#'    to 8. They are at most 14, and at most \eqn{1 + 8 / V} where the log sds of the peers have
#'    the variance \eqn{V} beyond chance, since real offsets have heavier tails than normal ones.
#'    A distance, as in `shape`, is tested on its logarithm.
#'
#' The larger of the two p-values is that of a *break* at this place. For `level` with at most 16
#' kept, test 2 may instead be the two-sample t test of all the farther ones against the kept,
#' with its p-value multiplied by \eqn{2 {M \choose k} \lfloor (M - 1) / 2 \rfloor / M} for the
#' sets that could have been the farther one.
#'
#' A break that is clearer than all before it gives its sequence twice its p-value, or just its
#' p-value at the last place. It also takes each farther sequence along, at its p-value times 1
#' plus the ratio of the two gaps, if that is less. A sequence's p-value in this comparison is
#' \eqn{M} times that, or \eqn{M} times that of test 1 against the majority if that is more.
#'
#' Its p-value over all comparisons is their harmonic mean, \eqn{1 / \sum (w / p)} with the shares
#' \eqn{w}. A gross fault disturbs its neighbours a little. So if the strongest sequence has a
#' finding whose \eqn{t} of test 1 is above 6, another's finding with a gap below \eqn{10 T} and
#' under half that \eqn{t} has its p-value multiplied by \eqn{100^{t / 6 - 1}}, and at most by 100.
#' A shift of 1.5 sds, or a finding about a rate, is never doubted in this way.
#'
#' Fewer than half can be outliers, so the others get the p-value 1.
#' A sequence is named exactly where its p-value is at most `alpha`, and its `strength` is
#' \eqn{\log(1 + 1 / p) / \log(1 + 1 / \alpha)}.
#'
#' @section Step 3, what is told:
#' Each comparison that would suffice alone is a reason. The main one is the plainest: stuck before
#' shifted, shifted before wider, and wider before another shape. Its episodes are the best fit of
#' two levels to that finding, where each beginning and end costs \eqn{\log n}, or more for
#' dependent readings. A stretch that is three times as bad as a lasting shift gets an episode
#' of its own. Its figures come from the readings themselves, at the times that the peers share.
#'
#' A result with no name is *inconclusive* if a shift of two sds could not have been named. Its
#' note then gives the shift that could have been, and what would help. Another note lists the
#' sequences whose level would have been named with no tolerance.
#'
#' @section What alpha promises:
#' `alpha` is the aim for the chance of any name where the healthy peers' numbers are about
#' normal. The rule is an approximation, and `docs/evaluation.md` in the source has its measured
#' rates. It does not hold in these cases:
#' * Offsets have very heavy tails, or a few peers differ by large factors, so that some healthy
#'   peer really is far from the rest. A `baseline` mends that.
#' * Peers lag a shared curve by much, or drift at their own rates.
#' * A counter has long been stuck at some value in a few healthy peers, and is 0 in the rest.
#' * `alpha` is far below 0.01. Healthy data then gets names several times as often as `alpha`.
#'
#' @section Constants and long data:
#' Each constant stands with its reason at the top of the file in `src/core/` that uses it. They
#' were chosen with all the evaluation's data in view.
#'
#' The views see about 8,192 readings of a longer sequence, in evenly spread blocks of 64, so
#' a very short fault in very long data can be missed; test it by periods with [oht_groups()].
#' The episodes and the figures see every reading. `link` is left out past 64 variables.
#' @examples
#' # A worked example: four sequences with the same noise, and the means -10, 0, 10 and 150.
#' noise <- rep(c(-1, 1), 50)
#' x <- outer(noise, c(a = -10, b = 0, c = 10, d = 150), `+`)
#' tidy(oht_test(x, views = "level", center = FALSE, tolerance = 0))$p_value[4]
#'
#' # a, b and c are kept. They have the mean 0 and the sd 10, so test 2 gives d this t.
#' # Test 1 is far clearer, d is at the last place, and M is 4.
#' t <- 150 / (10 * sqrt(1 + 1 / 3))
#' 4 * 2 * pt(-t, df = 2)
#' @name outseq-rule
NULL
