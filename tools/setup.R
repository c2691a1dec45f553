# Installs what the scripts in tools/ need, without root: missing packages and
# outseq itself go to .build/ in the checkout. Run from the checkout's root.

local_library <- function() {
  if (!file.exists("src/Makevars")) {
    stop("Run this from the root of the outseq checkout.", call. = FALSE)
  }
  path <- file.path(".build", paste0("R-", getRversion()[, 1:2]))
  dir.create(path, recursive = TRUE, showWarnings = FALSE)
  use_library(path)
}

use_library <- function(path) {
  .libPaths(c(path, .libPaths()))
  # Workers and child processes must find the same packages.
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  .libPaths()[1]
}

build_jobs <- function() min(8, max(1, parallel::detectCores(), na.rm = TRUE))

# The least version of each package in these fields of DESCRIPTION.
declared <- function(fields) {
  entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION", fields), ",")))
  least <- ifelse(grepl(">=", entries), gsub(".*>= *|\\)", "", entries), "0")
  wanted <- stats::setNames(least, sub("[ (].*", "", entries))
  # Only tools/engines.R needs Spark.
  wanted[names(wanted) != "sparklyr"]
}

any_version <- function(packages) {
  stats::setNames(rep("0", length(packages)), packages)
}

lacking <- function(wanted) {
  present <- mapply(function(package, least) {
    nzchar(system.file(package = package)) &&
      utils::packageVersion(package) >= least
  }, names(wanted), wanted)
  unique(names(wanted)[!present])
}

mirrors <- function() {
  repos <- getOption("repos")
  if (length(repos) > 0 && !"@CRAN@" %in% repos) return(repos)
  # R's own list of mirrors starts with its default.
  default <- utils::getCRANmirrors(local.only = TRUE)$URL[1]
  c(repos[repos != "@CRAN@"], CRAN = default)
}

install_missing <- function(wanted, library_path = local_library()) {
  use_library(library_path)
  if (length(lacking(wanted)) == 0) return(invisible())
  message("Installing ", toString(lacking(wanted)))
  # The package fs otherwise asks for a system library.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  utils::install.packages(
    lacking(wanted), library_path,
    repos = mirrors(), Ncpus = build_jobs()
  )
  if (length(lacking(wanted)) > 0) {
    stop(
      "Could not install ", toString(lacking(wanted)),
      ". The lines above say why.",
      call. = FALSE
    )
  }
}

# Builds start from a copy, so that no object file outlives a change to a header.
copy_package <- function() {
  copy <- file.path(tempfile(), "outseq")
  dir.create(copy, recursive = TRUE)
  file.copy(package_parts, copy, recursive = TRUE)
  unlink(list.files(copy, compiled_files, recursive = TRUE, full.names = TRUE))
  copy
}

package_parts <- c("DESCRIPTION", "NAMESPACE", "LICENSE", "R", "src", "man", "inst", "data")
compiled_files <- "\\.(o|so|dll)$"

install_outseq <- function(source, library_path) {
  run_r(c("CMD INSTALL", paste0("--library=", shQuote(library_path)), shQuote(source)))
}

run_r <- function(arguments) {
  if (Sys.getenv("MAKEFLAGS") == "") {
    Sys.setenv(MAKEFLAGS = paste0("-j", build_jobs()))
  }
  if (system2(file.path(R.home("bin"), "R"), arguments) != 0) {
    stop("R ", arguments[1], " failed; the lines above say why.", call. = FALSE)
  }
}

# Attaches the outseq of this checkout, and builds it if the source has changed.
use_outseq <- function(also = NULL) {
  install_missing(c(declared(c("Imports", "LinkingTo")), also))
  library_path <- local_library()
  sources <- c(
    package_parts[!dir.exists(package_parts)],
    list.files(package_parts, recursive = TRUE, full.names = TRUE)
  )
  sums <- unname(tools::md5sum(sources[!grepl(compiled_files, sources)]))
  stamp <- file.path(library_path, "outseq", "source.md5")
  if (!file.exists(stamp) || !identical(readLines(stamp), sums)) {
    install_outseq(copy_package(), library_path)
    writeLines(sums, stamp)
  }
  library("outseq", lib.loc = library_path)
}
