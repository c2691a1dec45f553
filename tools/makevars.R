# Writes src/Makevars from the files in src/: Rscript tools/makevars.R [--check]
# Portable make has no wildcards, so the lists are spelled out.

listing <- function(name, files) {
  paste(strwrap(paste(name, "=", paste(files, collapse = " ")), 76, exdent = 2), collapse = " \\\n")
}

files <- sort(list.files("src", "\\.(cpp|h)$", recursive = TRUE), method = "radix")
sources <- endsWith(files, ".cpp")
text <- c(
  "# Written by tools/makevars.R.",
  "CXX_STD = CXX17",
  "# RcppExports.cpp sees Armadillo too, and must agree with the core on its word.",
  "PKG_CPPFLAGS = -DARMA_32BIT_WORD",
  "PKG_CXXFLAGS = -pthread $(CXX_VISIBILITY)",
  "PKG_LIBS = -pthread",
  "",
  listing("OBJECTS", sub("cpp$", "o", files[sources])),
  "",
  listing("OUTSEQ_HEADERS", files[!sources]),
  "",
  "all: $(SHLIB)",
  "",
  "$(OBJECTS): $(OUTSEQ_HEADERS)"
) |> paste(collapse = "\n")

if (!"--check" %in% commandArgs()) writeLines(text, "src/Makevars")
if (text != paste(readLines("src/Makevars"), collapse = "\n")) {
  stop("src/Makevars is stale. Run Rscript tools/makevars.R.", call. = FALSE)
}
