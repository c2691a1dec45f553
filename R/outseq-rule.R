#' How the default test decides
#'
#' This page states the rule behind [oht_test()] with `peers = "similar"`, so that
#' a statistician can check it. The test looks at each variable in several ways,
#' called views. Each view gives every sequence a number, and a sequence is named
#' if its number stands apart in any view.
#'
#' @section The views:
#' The share is the view's part of `alpha`. The tolerance is the gap that is too
#' small to matter, at the default of the argument `tolerance`.
#'
#' | view | its number | sees | share | tolerance |
#' |---|---|---|---|---|
#' | `values` | the paper's [MMD²][mmd2], all variables together | any change | 0.10 | 0.05 |
#' | `level` | the mean | higher, lower | 0.28 | 0.75 sd |
#' | `spread` | the log of the sd | wider, narrower | 0.15 | 1.7 times; 3.5 if narrower |
#' | `shape` | Hellinger distance of ranks | skew, modes, ties | 0.15 | 0.4 |
#' | `tails` | the reach of the outer 2% | a wave's size | 0.05 | 0.75 of one reading's sway |
#' | `rare` | the rate of events past 4 sd | spikes, failures | 0.05 | 1 in 120 against none |
#' | `steps` | the log of the mean step | sluggish, held | 0.05 | 1.8 times; 2.2 if smaller |
#' | `stuck` | the log of the longest run of one value | stuck | 0.05 | 4 times |
#' | `stretch` | a window's mean less the rest | odd for a while | 0.07 | 0.33 to 0.92 sd |
#' | `link` | each correlation of two variables | a broken link | 0.05 | 0.55 against none |
#' | `curves` | the log distance from shared curves | a little in each variable | 0.10 | 2.5 times |
#'
#' The shares are weights, which are scaled to add up to 1 over the views asked for;
#' with one variable, `curves` has none. A view's share is split evenly among the
#' variables, or their pairs, so the whole is a Bonferroni bound.
#'
#' `level` has the most, since healthy peers differ in level
#' most often. Among five sequences or fewer, a bounded distance can rarely pass its
#' threshold, so `level` gets four fifths of the share of `shape`. Among three, it
#' gets as much of that of `values`.
#'
#' `stretch` tries windows of 3, 6, 12 and 24 sixty-fourths of the time. A window
#' that is the part \eqn{w} of the time has the tolerance \eqn{0.2 / \sqrt{w}}.
#' Peers that take a step of the load a little early or late all scatter there. So
#' from five sequences on, a gap is divided by their median root mean square in its
#' window or the next on either side, where that is above one sd.
#'
#' `curves` needs five sequences, and two variables with a shared curve. It takes the
#' root mean square over variables of a sequence's distance from the curve, each over
#' the median distance. Its reason shows the variable with the largest ratio.
#'
#' @section What is read from the data:
#' * **A shared curve.** At each time, the median of the other sequences is
#'   subtracted. If that narrows the typical sequence, the views also look at what is
#'   left, and `spread` then finds a sequence that ignores the curve. Independent
#'   sequences only grow wider by it, so this needs no threshold. In what is left,
#'   `level` has a tolerance of 0.6 sd and `spread` of 1.3 times.
#' * **Gains.** Peers may follow a curve with gains that differ. Where those explain a
#'   fifth of the typical sd that is left, `spread` does not count what a gain leaves,
#'   if that gain is within 3.5 standard deviations of the peers' on the log scale.
#'   `stretch` fits each sequence's gain, and does not count what it leaves at a peak
#'   of the curve, up to a gain of two standard deviations of the peers'.
#' * **Absences.** If a sequence missed over a tenth of the time of a shared curve, the
#'   views of values look only at what is left. Its spread and steps are compared with
#'   those of its peers while it was there, since a load may raise the noise too.
#' * **Order.** If most sequences come sorted, `steps`, `stuck` and `stretch` are
#'   left out.
#' * **Dependence.** With the median lag-one autocorrelation \eqn{\phi}, \eqn{n}
#'   readings are worth \eqn{n (1 - \phi) / (1 + \phi)} independent ones.
#' * **Glitches.** The outer 2% at each end of a sequence, and at least one reading
#'   from four on, are pulled in to the next. Only `rare` counts them.
#' * **The unit.** "One sd" is the 90th percentile of the sequences' standard
#'   deviations, so that a wide healthy peer is not named for its mean. It is at
#'   most four times their median, so that an outlier cannot set it, and at least
#'   0.7 of the step to which readings are rounded.
#'
#' @section The rule:
#' There are \eqn{M} sequences, and one view has the level \eqn{a}. Take the
#' majority whose numbers are closest to the median, and try the next closest. With
#' \eqn{k} sequences kept, its gap from their mean must pass two tests:
#'
#' 1. It matters, and is not noise: it exceeds \eqn{\sqrt{T^2 + (z e)^2}}, for the
#'    tolerance \eqn{T}, the number's standard error \eqn{e}, and the two-sided
#'    normal quantile \eqn{z} at \eqn{a / M}.
#' 2. It is unusual among these peers: it exceeds \eqn{t s \sqrt{1 + 1 / k}}, for
#'    the standard deviation \eqn{s} of the kept numbers. \eqn{t} is Student's
#'    quantile with \eqn{k - 1} degrees of freedom, at about \eqn{a / M}.
#'
#' If it fails either, it is kept too, and the next is tried. If it passes both, it
#' and all farther ones are findings. Outliers thus never enter \eqn{s}, and a few
#' peers give a large \eqn{t}. Short sequences get less weight, and more room.
#'
#' Loads and latencies often differ between healthy peers by factors, and their noise
#' then grows with their level. So `level` fits a line to the kept sequences' standard
#' deviations against their means. If its slope is over four standard errors, a
#' sequence on the rising side must also lie \eqn{z} standard deviations out on the
#' logarithm of that line.
#'
#' A majority of fewer than 16 can be tight by luck. So naming several at once
#' must also be rare over all the sets that could have been left over. Of \eqn{a},
#' 70% goes to one stray, 10% to several scattered ones, and 20% to several that
#' are alike, which are tested as two clusters with one spread.
#'
#' The `values` view uses the paper's search, with a threshold that adds up the
#' noise, the tolerance and such a multiple of the peers' scores.
#'
#' A finding's `strength` is its gap over what it had to exceed.
#'
#' @section The constants:
#' | constant | reason |
#' |---|---|
#' | \eqn{t} is at least \eqn{1.25 z} | Real offsets have heavier tails than normal ones. |
#' | at most 20 degrees of freedom | The same: many peers say no more about the far tail. |
#' | a usual \eqn{s}, worth 2 peers | See below. |
#' | beside strength \eqn{S}, a name needs \eqn{\min(S^{1/4}, 1.7)} | See below. |
#' | `level`'s tolerance times \eqn{V^{0.1}} | Among \eqn{V} variables, some offset is large. |
#'
#' Ratios of spreads and steps, and correlations, are free of units, and healthy
#' peers differ in them by about 12%. Such views blend that into \eqn{s}, which lets
#' a few peers show a gross fault. It can at most halve the variance that the peers
#' show. `stretch` trusts its usual value more where the readings are many. That of
#' `curves` is \eqn{0.7 / \sqrt{d}} and worth 6 peers, where \eqn{1 / d} is the mean
#' squared cosine between what the curves leave of two sequences: peers that stray
#' in few ways scatter widely. Levels have no usual value, except one from a
#' [fleet][oht_groups].
#'
#' A gross fault often disturbs its neighbours a little. So beside a strong
#' finding, a further name needs a strength above 1.
#'
#' The tolerances and these constants were chosen with data from nineteen fields
#' in view. `docs/evaluation.md` in the source has the results, also on fields that
#' played no part in the choice.
#'
#' @section What alpha promises:
#' `alpha` bounds the chance of any name where healthy peers' numbers are about
#' normal. The tolerances usually make false alarms far rarer. Where offsets have
#' very heavy tails, some healthy peer really is far from the rest, and is named
#' more often than `alpha`. With three or four sequences, only gross faults can be
#' named; the result then says that it is inconclusive.
#'
#' @section How and since when:
#' The main reason is the plainest of a sequence's strong findings: stuck before
#' shifted, shifted before wider, and wider before another shape. Its episodes are
#' the best fit of two levels to that finding's signal, where each beginning and
#' end has a cost of \eqn{\log n}, or more for dependent readings.
#'
#' @section Long data:
#' Means, spreads and ranks come from an even sample of 8,192 readings of a longer
#' sequence, with an error of about a hundredth of its spread, and correlations from
#' 2,048. `rare`, `stuck`, `stretch` and the episodes see every reading. With
#' several variables, `values` sees about 12,000 observations in all, and is left out
#' past 1,000 sequences; `link` is left out past 64 variables. None of this applies
#' to the paper's test with given thresholds.
#' @name outseq-rule
NULL
