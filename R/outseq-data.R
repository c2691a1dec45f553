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
#' has no order of its own, so give `time`, or `time = FALSE`. `vignette("fleets", "outseq")` says
#' what else is fetched.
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
#' [oht_groups()] and [oht_watch()]; elsewhere they are an error, so `ungroup()` it first.
#'
#' @section Text, counters and angles:
#' Text and factors are categories, such as a status, and the default test compares the
#' share of each. Numbers that were read as text, and columns of ids, are errors that name
#' the remedy.
#'
#' An ordered factor is one variable, whose levels keep their order.
#'
#' A cumulative counter is recognised, and its increases are compared, also across resets. The
#' sequential test without thresholds refuses one, so give it `diff()`. A growth curve, whose
#' sequences start together, is compared as it is.
#'
#' Angles wrap, so 359 and 1 degrees look far apart. Test both coordinates instead:
#' `cbind(x = cospi(angle / 180), y = sinpi(angle / 180)) ~ id`.
#'
#' @section What is left out, always with a message:
#' * Missing values, each variable's on their own. Only a given kernel needs whole rows.
#' * Rows with no id, no `time` or no `exposure`.
#' * A row that came twice with the same time and values. Where such copies cannot be told from
#'   replicates that agree, a test whose level they would break refuses them.
#' * A dead sensor, which is a sequence with too few values that are not missing, and a variable
#'   that fewer than three sequences have. The result's notes name both.
#' * In a wide table, and under `.`: columns of dates, times or row numbers.
#'   They are known by class, name and values together. A column that is named
#'   like its neighbours, as `disk3` is, counts as a sequence even if it only
#'   rises. A doubtful column is kept, with a message.
#'
#' Infinite values and long data without a formula are errors.
#' [outseq-conditions] lists the classes of all these.
#'
#' @section Time:
#' Without `time`, the order of the rows counts as time. `time` names a column, as a string or bare.
#' The column holds numbers, dates, date-times, an ordered factor, or text such as `"2020-05-15
#' 13:45 CET"`, `"20200515T134500Z"`, `"15/05/20 1:45 PM"`, `"15 May 2020"` or `"13:45"`. Text is
#' read as times and never sorted as text; without a zone it is taken as UTC. Text that could mean
#' two things is an error, whose remedy is `as.POSIXct(format = , tz = )`: a column in which the day
#' or the month could come first, a year of two digits that seems to come first, a zone with several
#' meanings such as "CST", and a clock without a date that passes midnight.
#'
#' Gaps are allowed, and different readings at one time are all kept. Clocks that
#' are less than half a step apart count as one.
#'
#' For a test with thresholds, `center = TRUE` subtracts, at each time, the median of all sequences.
#' It leaves out the times that cannot tell sequences apart: those with fewer than
#' three sequences, and those at which all read the same, as solar panels do at
#' night. The exact test compares the readings within each moment instead, and the default rule fits
#' its shared curve.
#'
#' @examples
#' design <- design_fixed(0.1, kernel = kernel_gaussian(100))
#' oht_test(Speed ~ Expt, morley, design)$outliers
#' oht_test(matrix(morley$Speed, ncol = 5), design = design)$outliers
#' oht_test(split(morley$Speed, morley$Expt), design = design)$outliers
#' @name outseq-data
NULL
