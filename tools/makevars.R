# Writes src/Makevars and src/joined/ from the files in src/:
#
#   Rscript tools/makevars.R [--check]
#
# Reading Armadillo's headers takes most of a file's compile time, so the files of a
# folder are compiled as one. Portable make has no wildcards, so lists are spelled out.

listing <- function(start, files) {
  paste(strwrap(paste(start, paste(files, collapse = " ")), 76, exdent = 2), collapse = " \\\n")
}

files <- sort(list.files("src", "\\.(cpp|h)$", recursive = TRUE), method = "radix")
sources <- files[endsWith(files, ".cpp") & !startsWith(files, "joined/")]
# The vector routines differ by macros, and Rcpp's file includes other headers.
apart <- grepl("^core/base/simd/|^RcppExports", sources)
folders <- ifelse(
  startsWith(sources[!apart], "core/"), sub("^core/([^/.]*).*", "\\1", sources[!apart]), "glue"
)
joined <- split(sources[!apart], paste0("joined/", folders, ".cpp"))
object <- function(source) sub("cpp$", "o", source)

notice <- "Written by tools/makevars.R."
texts <- lapply(joined, function(own) c(paste("//", notice), paste0('#include "../', own, '"')))
texts$Makevars <- c(
  paste("#", notice),
  "CXX_STD = CXX17",
  "# RcppExports.cpp sees Armadillo too, and must agree with the core on its word.",
  "PKG_CPPFLAGS = -DARMA_32BIT_WORD",
  "PKG_CXXFLAGS = -pthread $(CXX_VISIBILITY)",
  "PKG_LIBS = -pthread",
  "",
  listing("OBJECTS =", object(c(names(joined), sources[apart]))),
  "",
  listing("OUTSEQ_HEADERS =", files[endsWith(files, ".h")]),
  "",
  "all: $(SHLIB)",
  "",
  "$(OBJECTS): $(OUTSEQ_HEADERS)",
  mapply(listing, paste0(object(names(joined)), ":"), joined)
)

if (!"--check" %in% commandArgs()) unlink("src/joined", recursive = TRUE)
dir.create("src/joined", showWarnings = FALSE)
for (name in names(texts)) {
  path <- file.path("src", name)
  text <- paste(texts[[name]], collapse = "\n")
  if (!"--check" %in% commandArgs()) writeLines(text, path)
  if (!file.exists(path) || text != paste(readLines(path), collapse = "\n")) {
    stop(path, " is stale. Run Rscript tools/makevars.R.", call. = FALSE)
  }
}
