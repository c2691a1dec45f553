# Checks that the files of R/ keep to their layers and form no cycle, and that each folder of
# the core includes only those before it.

layers <- c(
  "^RcppExports", "^check-", "^(input|panel|blueprint)", "^(kernel|design)", "^method",
  "^(result|fleet|watch-|migrate|print-|plot-)", ""
)

files <- list.files("R", "\\.R$")
layer <- vapply(files, function(file) which(vapply(layers, grepl, NA, file))[1], 0)
code <- lapply(file.path("R", files), parse)
is_definition <- function(line) is.call(line) && identical(line[[1]], quote(`<-`))
definitions <- lapply(code, function(lines) Filter(is_definition, as.list(lines)))
defined <- lapply(definitions, vapply, function(line) as.character(line[[2]]), "")
used <- lapply(definitions, function(lines) {
  unlist(lapply(lines, function(line) codetools::findGlobals(as.function(list(line[[3]])))))
})

calls <- outer(seq_along(files), seq_along(files), Vectorize(function(from, to) {
  from != to && any(used[[from]] %in% defined[[to]])
}))
reaches <- calls
for (via in seq_along(files)) reaches <- reaches | outer(reaches[, via], reaches[via, ], "&")

wrong <- which(calls & (t(reaches) | outer(layer, layer, "<")), arr.ind = TRUE)
for (i in seq_len(nrow(wrong))) {
  from <- wrong[i, 1]
  to <- wrong[i, 2]
  cat(
    files[from], " calls ", files[to],
    if (reaches[to, from]) " on a cycle" else " in a later layer",
    ": ", toString(intersect(used[[from]], defined[[to]])), "\n",
    sep = ""
  )
}
cat(sum(calls), "calls between", length(files), "files;", nrow(wrong), "wrong\n")

folders <- c(
  "base", "mmd", "paper", "exact", "calibrate", "model", "report", "rule", "method", "watch"
)
core <- normalizePath("src/core", "/")
rank_of <- function(path) match(sub("[/.].*", "", substring(path, nchar(core) + 2)), folders)
sources <- list.files(core, "\\.(cpp|h)$", full.names = TRUE, recursive = TRUE)
includes <- do.call(rbind, lapply(sources, function(file) {
  lines <- grep('^#include "', readLines(file), value = TRUE)
  to <- normalizePath(file.path(dirname(file), gsub('^#include "|".*', "", lines)), "/")
  data.frame(from = rep(file, length(to)), to)
}))
upward <- includes[!(rank_of(includes$to) <= rank_of(includes$from)) %in% TRUE, ]
writeLines(sprintf("%s includes %s", upward$from, upward$to))
cat(nrow(includes), "includes in the core;", nrow(upward), "wrong\n")
quit(status = as.integer(nrow(wrong) + nrow(upward) > 0))
