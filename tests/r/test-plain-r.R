# A function gives what it gives in plain R, whatever its worker has run before.

cases <- eval(parse(test_path("closure-cases.R"), keep.source = FALSE)[[1L]])

tides <- package_source("tides", namespace = "S3method(rev, difftime)", quote({
  height <- function() getOption("tides.datum")
  rev.difftime <- function(x) -1
  .onLoad <- function(...) {
    stats::runif(1)
    if (is.null(getOption("tides.datum"))) options(tides.datum = 1)
  }
}))
tides_library <- library_with(tides)

run_case <- function(name, map) {
  do.call(as_script, list(bquote({
    map <- .(map)
    tides_library <- .(tides_library)
    .(cases[[name]])
  })))
}

# A worker replaces a process whose function may have set a hook.
cool_workers <- function() {
  unlist(in_each_process(function() {
    setHook("nothing", NULL, "replace")
    Sys.getpid()
  }))
}

litter_workers <- function() {
  in_each_process(function() {
    litter <<- 1
    options(litter = 1, OutDec = ",")
    Sys.setenv(LITTER = "1")
    Sys.umask("077")
    RNGkind("Wichmann-Hill")
    library(splines)
    loadNamespace("tides", lib.loc = tides_library)
    NULL
  })
}

# SEED tries another order.
in_random_order <- function(names, offset) {
  set.seed(as.integer(Sys.getenv("SEED", "1")) + offset)
  on.exit(rm(".Random.seed", envir = globalenv()))
  sample(names)
}

test_that("new processes give what lapply gives", {
  expect_false(any(cool_workers() %in% cool_workers()))
  for (name in in_random_order(names(cases), 0L)) {
    cool_workers()
    expect_identical(run_case(name, spark.lapply), run_case(name, lapply), label = name)
  }
})

test_that("used processes give what lapply gives", {
  for (name in in_random_order(names(cases), 1L)) {
    if (startsWith(name, "no")) litter_workers()
    expect_identical(run_case(name, spark.lapply), run_case(name, lapply), label = name)
  }
})

test_that("a process stays warm while nothing in it could change a result", {
  pids <- function() sort(unlist(in_each_process(function() Sys.getpid())))
  before <- pids()
  in_each_process(function() {
    options(litter = 1)
    splines::bs(1:9)
  })
  expect_identical(pids(), before)
})

test_that("a package that draws or sets options as it loads acts alike on new and used processes", {
  draw <- function(i) {
    loadNamespace("tides", lib.loc = tides_library)
    c(runif(1), tides::height())
  }
  seeded <- function() {
    set.seed(1)
    spark.lapply(1:6, draw)
  }
  cool_workers()
  old <- options(tides.datum = 9)
  first <- seeded()
  expect_identical(seeded(), first)
  options(old)
  expect_identical(seeded(), lapply(first, replace, 2L, 1))
})
