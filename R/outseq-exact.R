#' The tests with nothing to tune, and their proofs
#'
#' The paper's tests need a kernel and thresholds, and good thresholds depend on the distance
#' between two unknown distributions. The tests on this page need neither. In each, `alpha` bounds
#' the chance of naming any healthy sequence, for any distribution. There are \eqn{M} sequences, of
#' which at most \eqn{T} are outliers: fewer than half, unless `max_outliers` lowers that.
#' `docs/exact.md` in the source compares their power with that of the Anderson-Darling test.
#'
#' @section The fixed-length test:
#' `oht_test(x, peers = "identical")` assumes that the readings of the healthy sequences are
#' exchangeable, as independent draws from one distribution are. With `adjust = ~ block` they need
#' to be so only within each block.
#'
#' Each variable is turned into normal scores \eqn{z} by its ranks, so there is no bandwidth. The
#' kernels are given by their features: \eqn{z} for a shift, \eqn{z^2} for a scale, each tail, and
#' smooth bumps of two widths, or three from 100 readings on. Several variables add the shifts and
#' the scales of all together, and up to 16 variables the products of each pair.
#'
#' For a set of sequences, each member's squared MMD against the others is divided by its mean over
#' all permutations. A chi-square with matched moments turns that into a rough p-value for each
#' kernel. The set's statistic is the weighted mean of the inverses of those, over kernels and
#' members, and its p-value comes from dealing the members' readings out again at random. A long
#' sequence is dealt in 48 to 96 random parcels, so a permutation costs the same at any length.
#'
#' A sequence's p-value is the largest among all sets of at least \eqn{M - T} sequences that
#' hold it.
#'
#' **Proof.** Permuting the readings of the healthy sequences among themselves changes neither
#' their distribution, nor the scores, nor the kernels. So the p-value of the healthy set is at
#' most `alpha` with a chance of at most `alpha`, however rough the chi-squares are. That set has
#' at least \eqn{M - T} members, so none of them can have a smaller p-value than it has.
#'
#' **What is only measured.** Up to 16 sets are all permuted. That covers up to 5 sequences, and up
#' to 15 with `max_outliers = 1`; `options(outseq.permuted_sets = 400)` covers 10 sequences with any
#' number of outliers, and takes longer. Past that number, the set of all sequences is permuted,
#' and for each sequence the set with the smallest statistic, which past about 13 sequences is
#' found by a search. The proof then still holds where there is no outlier. Beside outliers it
#' would fail if another set had a larger p-value than that one, so there the level is measured.
#' The print says which is the case. A p-value above 0.25 is approximate.
#'
#' If the data has more than \eqn{T} outliers, every set is rejected, and the strongest \eqn{T}
#' are named.
#'
#' **Sizes.** An outlier's size is the first of its mean, median, sd or share of readings in a
#' range whose 95% interval bears out the finding. It is compared with all unnamed readings
#' together. An unnamed sequence gets the difference of the means in the first variable, with an
#' interval that holds for all of them at once and is widened to reach 0.
#'
#' @section The sequential test:
#' `design_sequential()` without thresholds assumes that, given the earlier rows, the healthy
#' sequences' readings in a row are exchangeable. So they may share a load that changes at will.
#' They may not have offsets of their own, nor a memory of their own; a note says when the data
#' plainly has a memory.
#'
#' A *bet* on sequence \eqn{j} is a positive function \eqn{w_j} of a reading, after the row has been
#' centred and scaled. There are nine for one variable: on two sizes of shift in each direction, on
#' a wider and a narrower spread, on the shift that \eqn{j} has shown so far, and on the ratio of
#' its density so far to that of all, at two bandwidths. For a set \eqn{S} that holds \eqn{j}, a
#' row multiplies the bet's stake by
#' \deqn{w_j(y_j) / \mathrm{mean}_{k \in S} \, w_j(y_k).}{w_j(y_j) / mean(w_j(y_k), k in S).}
#' The *evidence* against \eqn{j} is a lower bound on the total of its stakes, which start at 1,
#' over every set of at least \eqn{M - T} sequences that holds \eqn{j} and no named one. A sequence
#' is named when its evidence reaches \eqn{M / \alpha}.
#'
#' **Proof.** Let \eqn{S} be the healthy set. Every order of its readings in a row is equally
#' likely, and \eqn{w_j} does not depend on that order, so the factor has the mean 1. The total is
#' thus a nonnegative martingale, and by Ville's inequality it ever reaches \eqn{M / \alpha} with a
#' chance of at most \eqn{\alpha / M}. Until the first healthy sequence is named, \eqn{S} is among
#' the sets of the bound. So any is ever named with a chance of at most \eqn{\alpha}. Nothing in
#' this depends on when you look or stop, and nothing is only measured.
#'
#' The bound uses \eqn{\log m \le \log c + m / c - 1} for the mean \eqn{m} of each row. That is
#' linear in the members of \eqn{S}, so a sort finds the worst set, and a row costs about
#' \eqn{M^2} steps however many came before it.
#'
#' After a name, the test goes on while another sequence has an evidence of 3 against all the
#' unnamed ones, but for no more than three times the rows that the name took. It ends with
#' `"none"` at `n_max`. A sequence's p-value is \eqn{M} over the largest evidence that it has had.
#'
#' @section The two-phase test:
#' `design_two_phase(n, k)` makes the same bets, and looks at `n` and at `k * n` alone. At `n` it
#' stops with its names, as above, or with `"none"` if no sequence's stakes against all have grown
#' fourfold. Looking less often and giving up early cannot raise the chance of a false name.
#'
#' @references Marcus, R., Peritz, E. and Gabriel, K. R. (1976). On closed testing procedures with
#'   special reference to ordered analysis of variance. *Biometrika*, 63(3), 655-660.
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(1000), ncol = 10)
#' x[, 4] <- x[, 4] + 1.5
#' oht_test(x, peers = "identical")
#' oht_test(x, design = design_sequential())
#' oht_test(x, design = design_two_phase(20, 3))
#' @name outseq-exact
NULL
