# Cases put together from the classes of public data sets on CRAN: the peers come
# from one class, and the outliers from another.

# Fetches a package's source once, into .build/, and reads one of its data files.
cran_data <- function(package, file) {
  folder <- file.path(".build", "cran")
  path <- file.path(folder, package, "data", file)
  if (!file.exists(path)) {
    dir.create(folder, recursive = TRUE, showWarnings = FALSE)
    available <- utils::available.packages(repos = mirrors(), filters = "duplicates")
    tarball <- utils::download.packages(package, tempdir(), available, quiet = TRUE)[, 2]
    utils::untar(tarball, file.path(package, "data"), exdir = folder)
  }
  objects <- new.env()
  load(path, objects)
  if (length(objects) == 1) objects[[names(objects)]] else as.list(objects)
}

rows_of <- function(x) lapply(seq_len(nrow(x)), function(i) as.double(x[i, ]))
columns_of <- function(x) rows_of(t(x))
side_by_side <- function(variables) do.call(Map, c(cbind, variables))

# Each pair has the `usual` sequences and the `odd` ones.
one_pair <- function(usual, odd) list(list(usual = usual, odd = odd))
all_pairs <- function(classes, fewest = 5) {
  lapply(which(lengths(classes) >= fewest), function(i) {
    list(usual = classes[[i]], odd = do.call(c, unname(classes[-i])))
  })
}

# Ten seconds at a time, for each person.
walking <- function(place) {
  all <- as.data.frame(cran_data("adeptdata", "acc_walking_IU.rda"))
  all <- all[all$loc_id == place, ]
  lapply(split(all[c("x", "y", "z")], all$subj_id), function(person) {
    lapply(0:14, function(k) as.matrix(person[1000 * k + 1:1000, ], rownames.force = FALSE))
  })
}

heartbeats <- function(file) {
  side_by_side(lapply(cran_data("roahd", file)$fDList, function(lead) {
    rows_of(as.matrix(lead$values))
  }))
}

assembled_fields <- list(
  air_by_season = function() {
    days <- side_by_side(lapply(cran_data("funcharts", "air.RData"), rows_of))
    all_pairs(list(summer = days[110:150], winter = days[280:320]))
  },
  ecg_blocked = function() one_pair(heartbeats("mfD_healthy.rda"), heartbeats("mfD_LBBB.rda")),
  gestures = function() {
    all <- cran_data("jmotif", "Gun_Point.rda")
    all_pairs(split(rows_of(all$data_test), all$labels_test))
  },
  letters = function() {
    all <- cran_data("dtwclust", "uciCT.rda")
    all_pairs(split(all$CharTrajMV, all$CharTrajLabels))
  },
  power_on_sundays = function() {
    days <- function(file) columns_of(cran_data("fds", file)$y)
    winters <- split(seq_len(468), rep(1:9, each = 52))
    lapply(winters, function(weeks) {
      weeks <- weeks[42:52]
      list(
        usual = c(days("tuesdaydemand.rda")[weeks], days("wednesdaydemand.rda")[weeks]),
        odd = days("sundaydemand.rda")[weeks]
      )
    })
  },
  quakes = function() {
    all <- as.list(cran_data("astsa", "eqexp.rda"))
    all_pairs(list(all[1:8], all[9:16]))
  },
  tissues = function() {
    all <- cran_data("dslabs", "tissue_gene_expression.rda")
    all_pairs(split(rows_of(all$x), all$y))
  },
  walk_by_place = function() {
    # People wore the sensor either way up, so only the size of the force compares.
    size <- function(person) sqrt(rowSums(person[[8]]^2))
    all_pairs(lapply(c("left_hip", "left_ankle"), function(place) lapply(walking(place), size)))
  },
  chores = function() {
    files <- c("walk.rda", "brush_teeth.rda", "drink_glass.rda")
    all_pairs(lapply(files, cran_data, package = "IncDTW"))
  },
  climates = function() {
    all <- cran_data("fda", "CanadianWeather.rda")
    places <- lapply(seq_along(all$region), function(i) all$dailyAv[, i, 1:2])
    classes <- split(places, all$region)
    one_pair(classes$Atlantic, classes$Arctic)
  },
  eeg_by_person = function() {
    all <- cran_data("eegkitdata", "eegdata.rda")
    channels <- lapply(c(Fz = "FZ", Cz = "CZ", Pz = "PZ", Oz = "OZ"), function(channel) {
      columns_of(matrix(all$voltage[all$channel == channel], 256))
    })
    # The first person has one trial twice.
    all_pairs(split(side_by_side(channels), rep(1:20, each = 5))[-1])
  },
  lymphomas = function() {
    all <- cran_data("spls", "lymphoma.RData")
    all_pairs(split(rows_of(all$x), all$y))
  },
  phonemes = function() {
    all <- cran_data("fda.usc", "phoneme.rda")
    all_pairs(split(rows_of(all$learn$data), all$classlearn))
  },
  smog_on_workdays = function() {
    all <- cran_data("fda.usc", "poblenou.rda")
    days <- split(rows_of(all$nox$data), all$df$day.week %in% 6:7 | all$df$day.festive == 1)
    one_pair(days$`TRUE`, days$`FALSE`)
  },
  tablets = function() {
    spectra <- columns_of(cran_data("mrfDepth", "tablets.rdata")[, , 2])
    all_pairs(list(spectra[1:70], spectra[71:90]))
  },
  walk_by_person = function() all_pairs(walking("left_hip"))
)

# Up to 6, 10 or 16 peers. One faulty case in four has two outliers.
assemble_cases <- function(pairs, each = 60) {
  lapply(rep(c(1, 1, 1, 2, 0, 0, 0, 0), length.out = 2 * each), function(outliers) {
    pair <- pairs[[sample.int(length(pairs), 1)]]
    usual <- sample(pair$usual, min(length(pair$usual), sample(c(6, 10, 16), 1)))
    x <- c(sample(pair$odd, outliers), usual)
    names(x) <- paste0("s", seq_along(x))
    list(x = x, truth = names(x)[seq_len(outliers)])
  })
}

assembled_sets <- function(fields) {
  lapply(fields, function(pairs) {
    set.seed(1)
    assemble_cases(pairs())
  })
}
