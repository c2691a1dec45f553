#' The forms that data can take
#'
#' Every function that takes `x` and `data` reads them in the same way.
#'
#' @section Forms:
#' * **Long data and a formula**: `value ~ id`, or `cbind(a, b) ~ id` for
#'   several variables. `. ~ id` takes all other measurements as variables.
#'   `value ~ host + disk` makes a sequence of each combination, and so do `:`,
#'   `*` and `/`. Wrap a calculation on ids, or a sum of variables, in `I()`.
#' * **A wide table** with a column for each sequence: a matrix, data frame,
#'   tibble, `data.table`, `ts`, `zoo` or `xts`.
#' * **A list** of vectors or series, or of matrices or data frames with a row
#'   for each observation. A list is taken as it is, so `as.list(table)`
#'   overrides the guesses below.
#'
#' A table may also be a lazy one of dbplyr, or a data set of Arrow. [oht_sketch()] and the fixed
#' test with a threshold and a Gaussian bandwidth take their sums in its engine, [oht_groups()]
#' fetches a batch of groups at a time, and other calls fetch up to ten million rows. Such a table
#' has no order of its own, so give `time`, or `time = FALSE`.
#'
#' Sequences are in the order of their first appearance. Unnamed ones are
#' called `"1"`, `"2"` and so on, and repeated names get a suffix.
#'
#' As in R's own tests, the formula may be given as `formula =`, `subset =`
#' chooses rows of a table, and `na.action = na.fail` refuses missing values.
#'
#' @section Classes:
#' `TRUE` and `FALSE` count as 1 and 0, a `difftime` as seconds, and an
#' `integer64` as its number. Columns with `units` are converted to the unit of
#' the first. The codes that an SPSS file declares as missing are missing. Each
#' `ts`, `zoo` or `xts` brings its own times. The groups of a tibble serve
#' [oht_groups()]; elsewhere they are pooled, with a warning.
#'
#' @section Text, counters and angles:
#' Text and factors are categories, such as a status, and the default test compares the
#' share of each. Numbers that were read as text, and columns of ids, are errors that name
#' the remedy.
#'
#' A cumulative counter must be turned into its increases. The test recognises one, and its
#' message gives code that also works across resets.
#'
#' Angles wrap, so 359 and 1 degrees look far apart. Test both coordinates instead:
#' `cbind(x = cospi(angle / 180), y = sinpi(angle / 180)) ~ id`.
#'
#' @section What is left out, always with a message:
#' * Missing values. With several variables, the whole observation.
#' * Rows with no id, or with no `time`.
#' * A dead sensor, which is a sequence with fewer than two values that are not
#'   missing, and a variable that fewer than three sequences have. If one
#'   sequence lacks most of one variable, the default test leaves out that part
#'   alone.
#' * In a wide table, and under `.`: columns of dates, times or row numbers.
#'   They are known by class, name and values together. A column that is named
#'   like its neighbours, as `disk3` is, counts as a sequence even if it only
#'   rises. A doubtful column is kept, with a message.
#'
#' Infinite values and long data without a formula are errors.
#' [outseq-conditions] lists the classes of all these.
#'
#' @section Time:
#' Without `time`, the order of the rows counts as time. `time` names a column,
#' as a string or bare. The column holds numbers, dates, date-times, an ordered
#' factor, or text such as `"2020-05-15 13:45 CET"`, `"20200515T134500Z"`,
#' `"15/05/20 1:45 PM"`, `"15 May 2020"` or `"13:45"`. Text is read as times and
#' never sorted as text; without a zone it is taken as UTC. Where day, month and
#' year could be in several orders, the one that spans the least time is taken. A
#' message says which that was, and likewise for a zone with several meanings, such as "CST".
#' A clock without a date may pass midnight.
#'
#' Gaps are allowed, and readings at a repeated time are all kept. Clocks that
#' are less than half a step apart count as one.
#'
#' `center = TRUE` subtracts, at each time, the median of all sequences. It
#' leaves out the times that cannot tell sequences apart: those with fewer than
#' three sequences, and those at which all read the same, as solar panels do at
#' night.
#'
#' @examples
#' design <- design_fixed(0.1, kernel = kernel_gaussian(100))
#' oht_test(Speed ~ Expt, morley, design)$outliers
#' oht_test(matrix(morley$Speed, ncol = 5), design = design)$outliers
#' oht_test(split(morley$Speed, morley$Expt), design = design)$outliers
#' @name outseq-data
NULL
