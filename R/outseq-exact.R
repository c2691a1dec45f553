#' The tests with nothing to tune, and their proofs
#'
#' The paper's tests need a kernel and thresholds, and good thresholds depend on the distance
#' between two unknown distributions. The tests on this page need neither. In each, `alpha` bounds
#' the chance of naming any healthy sequence, for any distribution and any number of sequences.
#' There are \eqn{M} sequences, of which at most \eqn{T} are outliers: fewer than half, unless
#' `max_outliers` lowers that. `docs/exact.md` in the source compares their power with that of the
#' max-t and Anderson-Darling tests.
#'
#' @section What the fixed-length test assumes:
#' `oht_test(x, peers = "identical")` assumes that, *given the outliers' readings*, the rows of the
#' healthy sequences are exchangeable. Independent draws from one distribution are, if the outliers
#' are independent of them. The outliers may be of any kinds. An outlier that copies or echoes one
#' healthy sequence breaks the assumption, since its readings take part in the ranks.
#'
#' * With `adjust = ~ block`, the rows need to be exchangeable only within each block. With
#'   `center = TRUE`, each moment is a block, so a shared load does no harm.
#' * Which values are missing must not depend on the values.
#' * With an `exposure`, the healthy sequences' events must be a Poisson process of one rate. Events
#'   out of independent trials scatter less than that, which makes the test cautious. The readings
#'   behind a histogram are taken as independent draws.
#'
#' Two breaches often show in the data: readings that follow the ones before them, and counts that
#' scatter more than independent events do. The print then says "not proven", and why. No check can
#' find every breach.
#'
#' @section How it decides:
#' It is a closed test. A *set* is any \eqn{M - T} or more sequences. A sequence is named only if
#' every set that holds it is rejected as not alike, and its p-value is at least the largest of
#' theirs. The healthy sequences form a set, so any of them is named only if that set is rejected.
#' It remains to test a set at the level `alpha`, and to find the largest p-value without listing
#' the sets.
#'
#' A *contrast* compares one member, which has \eqn{n} readings, with the set's other members, which
#' have \eqn{N}. Each has an exact law under exchangeability.
#'
#' * The member's readings cut the line into \eqn{n + 1} cells. These are numbered from 0 to
#'   \eqn{n}, and the numbers of the cells of the others' readings are added up. Any numbering gives
#'   Mann and Whitney's law. In their order the cells show a shift, from the middle outwards a
#'   scale, and in the order of a cubic and a quartic a skew and tails. The shares of these four
#'   contrasts in `alpha` are 0.55, 0.14, 0.08 and 0.02.
#' * The number of its readings beyond all of the others' is hypergeometric. Its share is 0.03.
#' * So is their number in a range of the pooled ranks: a tail, the middle, or a quarter. The ranges
#'   share 0.18.
#'
#' Ties are put in a random order. Where they are many, as in counts, categories and histograms, the
#' ranges serve alone. Events out of an exposure have one contrast, which is
#' binomial. Several variables share the contrasts, and add the ranks of their sums and of the gaps
#' between each pair. Over blocks, the rank sums are added, and the ranges' p-values multiplied.
#'
#' A set \eqn{S} is rejected if some member's p-value in some contrast is at most `alpha` times that
#' contrast's share, over \eqn{|S|}. By Bonferroni's inequality, that has a chance of at most
#' `alpha`. Each statistic is a sum over the other members, and its law depends on them only through
#' \eqn{N}. So for each \eqn{N} a sort finds the least favourable members, and the cost grows about
#' as \eqn{M^2}. Named sequences then leave the sets, and the test repeats, as in Holm's procedure.
#'
#' **Few sets.** Up to 64 sets are also permuted one by one, which has more power. That covers up
#' to 7 sequences, and up to 63 with `max_outliers = 1`. The statistic is a weighted mean over the
#' members' [MMD²][mmd2] under many kernels of the normal scores. The permutations get 0.9 of
#' `alpha`, and the contrasts the rest. Where a p-value is close to `alpha`, 40 times as many
#' permutations are drawn, unless `permutations` is given. A p-value above 0.25 is then approximate.
#'
#' **A given kernel** replaces both. No sort finds its worst set, so every set is permuted, and more
#' than 400 sets are refused. `max_outliers` brings that number down.
#'
#' **No majority.** If more than \eqn{T} sequences would be named, or no set can be found that is
#' alike, the premise has failed. Nobody is named, and the result says so.
#'
#' **Sizes.** An outlier's size is the first of its mean, median, sd or share of readings in a
#' range whose 95% interval bears out the finding. It is compared with all unnamed readings
#' together. An unnamed sequence gets the difference of the means in the first variable, with an
#' interval that holds for all of them at once and is widened to reach 0.
#'
#' @section The sequential test:
#' `design_sequential()` without thresholds assumes that the healthy sequences' readings of one
#' moment are exchangeable, given all earlier rows *and the outliers' readings of that moment*. So
#' they may share a load that changes at will. They may not have offsets of their own, nor a memory
#' of their own, and no outlier may echo one of them. Where the data plainly has a memory, the print
#' says "not proven". With `time`, only moments that all sequences share are used.
#'
#' A *bet* on sequence \eqn{j} is a positive function \eqn{w_j} of a reading, after the row has been
#' centred and scaled. There are nine for one variable: on two sizes of shift in each direction, on
#' a wider and a narrower spread, on the shift that \eqn{j} has shown so far, and on the ratio of
#' its density so far to that of all, at two bandwidths. For a set \eqn{S} that holds \eqn{j}, a
#' row multiplies the bet's stake by
#' \deqn{w_j(y_j) / \mathrm{mean}_{k \in S} \, w_j(y_k).}{w_j(y_j) / mean(w_j(y_k), k in S).}
#' The stakes start with a total of 1. The *evidence* against \eqn{j} is a lower bound on
#' \eqn{M / |S|} times that total, over every set that holds \eqn{j} and no named sequence. A
#' sequence is named when its evidence reaches \eqn{M / \alpha}, so the bar for a set is
#' \eqn{|S| / \alpha}.
#'
#' **Proof.** Let \eqn{S} be the healthy set. Every order of its readings in a row is equally
#' likely, and \eqn{w_j} does not depend on that order, so the factor has the mean 1. The mean of
#' its members' totals is thus a nonnegative martingale, and by Ville's inequality it ever reaches
#' \eqn{1 / \alpha} with a chance of at most \eqn{\alpha}. One total of \eqn{|S| / \alpha} takes it
#' there. Until the first healthy sequence is named, \eqn{S} is among the sets of the bound. Nothing
#' in this depends on when you look or stop.
#'
#' The bound uses \eqn{\log m \le \log c + m / c - 1} for the mean \eqn{m} of each row. That is
#' linear in the members of \eqn{S}, so a sort finds the worst set, and a row costs about
#' \eqn{M^2} steps however many came before it.
#'
#' After a name, the test goes on while another sequence has an evidence of 3 against all the
#' unnamed ones, but for no more than three times the rows that the name took. It ends with
#' `"none"` at `n_max`. An outlier in a direction that was not asked for leaves the sets, and the
#' test reads on. A note says when it stopped before the rest were cleared.
#'
#' A sequence's p-value is \eqn{M} over the largest evidence that it has had. It is valid wherever
#' the test stops, but it depends on that: a test that stops at its first name gives a p-value just
#' below `alpha`, however gross the fault. So it says whether the level was reached, and is no
#' measure of the strength of a fault. A smaller `alpha` reads more rows and gives a smaller one.
#'
#' @section Similar peers:
#' Real peers have offsets and a memory, on which the bets win. So with the default `peers =
#' "similar"`, a sequence whose evidence has reached the bar is named only if the [default
#' rule][outseq-rule] names it too, in the latest 512 rows and at half of `alpha`. After a refusal,
#' the rule is asked again once the rows have grown by half, or by 256. It can only withhold a name,
#' so the proof stands where the peers are identical. Where they are not, the level is that of the
#' rule, asked several times, and has no proof.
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
#' oht_test(x, design = design_sequential(), peers = "identical")
#' oht_test(x, design = design_two_phase(20, 3), peers = "identical")
#' @name outseq-exact
NULL
