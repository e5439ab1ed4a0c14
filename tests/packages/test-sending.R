# A worker gets the driver's copy of a package that it lacks, or has in another version.

install(constant("rates", 8, "2.0"))
install_on_worker(constant("rates", 5, "1.0"))

test_that("the driver's version runs, and with the setting off the worker's own", {
  rate <- function() rates::value()
  for (round in 1:2) {
    expect_identical(on_each_worker(rate), list(8, 8))
    found <- without_sending(on_each_worker(rate))
    expect_match(found[[1L]], "no package called .rates")
    expect_identical(found[[2L]], 5)
  }
  expect_identical(on_each_worker(rate), list(8, 8))
  expect_error(
    without_sending(on_worker(function(i) glue::glue("a"))),
    paste("glue.*turned off, so install it on the host", host)
  )
})

test_that("each way to reach a package leads to the driver's copy", {
  ways <- list(
    library = function(name) library(name, character.only = TRUE)[[1L]] == name && value() == 1,
    require = function(name) require(name, character.only = TRUE) && value() == 1,
    namespace = function(name) requireNamespace(name, quietly = TRUE),
    version = function(name) utils::packageVersion(name) == "1.0",
    file = function(name) file.exists(system.file("DESCRIPTION", package = name)),
    several = function(name) identical(basename(find.package(c("MASS", name))), c("MASS", name)),
    fork = function(name) parallel::mccollect(parallel::mcparallel(byfork::value()))[[1L]] == 1
  )
  names(ways) <- paste0("by", names(ways))
  install(vapply(names(ways), constant, "", value = 1))
  for (name in names(ways)) {
    way <- ways[[name]]
    expect_identical(on_each_worker(function() way(name)), list(TRUE, TRUE), label = name)
  }
})

test_that("an attached package travels, and so does a namespace inside an object", {
  install(c(constant("attached", 3), constant("hidden", 4)))
  library(attached)
  on.exit(detach("package:attached"))
  expect_identical(on_each_worker(function() value()), list(3, 3))
  bytes <- serialize(hidden::value, NULL)
  home <- function() environmentName(environment(unserialize(bytes)))
  expect_identical(on_each_worker(home), list("hidden", "hidden"))
})

test_that("embr's own package is not sent for an object that only refers to it", {
  bytes <- serialize(embr::spark_apply, NULL)
  found <- on_worker(function(i) is.function(unserialize(bytes)) && !isNamespaceLoaded("embr"))
  expect_true(found)
})

test_that("dependencies travel, with their compiled code", {
  source <- package_source("stems", namespace = "importFrom(SnowballC, wordStem)", quote({
    stem <- function(word) paste(wordStem(word), value(), jsonlite::toJSON(1L))
  }))
  fields <- c("Depends: rates", "Imports: SnowballC, jsonlite")
  write(fields, file.path(source, "DESCRIPTION"), append = TRUE)
  install(source)
  found <- on_each_worker(function() {
    library(stems)
    stem("running")
  })
  expect_identical(found, list("run 8 [1]", "run 8 [1]"))
})

test_that("a package is sent once, and again when the driver has installed it anew", {
  install(constant("draft", 1))
  where <- function() list(draft::value(), find.package("draft"))
  first <- on_each_worker(where)
  expect_match(first[[1L]][[2L]], Sys.getenv("WORK_FOLDER"), fixed = TRUE)
  # This makes each worker start a new R process.
  on_each_worker(function() setHook("unused", NULL))
  expect_identical(on_each_worker(where), first)
  install(constant("draft", 2))
  expect_identical(on_each_worker(function() draft::value()), list(2, 2))
  remove.packages("draft", drivers_library)
  expect_error(on_worker(function(i) draft::value()), paste0("draft.*driver lacks it too.*", host))
})

test_that("a worker that has the driver's version uses its own copy", {
  install(constant("common", 1))
  install_on_worker(constant("common", 1))
  found <- on_each_worker(function() dirname(getNamespaceInfo(loadNamespace("common"), "path")))
  expect_match(found[[1L]], "embr-packages")
  expect_identical(found[[2L]], normalizePath(Sys.getenv("WORKERS_LIBRARY")))
})

test_that("a library that the function names itself comes first, and only for that function", {
  other <- library_with(constant("chosen", 2, "2.0"))
  install(constant("chosen", 1))
  found <- on_each_worker(function() {
    .libPaths(c(other, .libPaths()))
    chosen::value()
  })
  expect_identical(found, list(2, 2))
  expect_identical(on_each_worker(function() chosen::value()), list(1, 1))
})

test_that("links arrive as the files that they lead to", {
  install(constant("linked", 1))
  outside <- tempfile()
  dir.create(outside)
  writeLines("shared", file.path(outside, "note"))
  targets <- c(file = file.path(outside, "note"), folder = outside, broken = tempfile(), loop = ".")
  file.symlink(targets, file.path(drivers_library, "linked", names(targets)))
  on_each_worker(function() linked::value())
  unlink(outside, recursive = TRUE)
  read <- function() {
    unlist(lapply(system.file(c("file", "folder/note"), package = "linked"), readLines))
  }
  expect_identical(on_each_worker(read), rep(list(c("shared", "shared")), 2L))
})

test_that("a missing system library is named, with the package and the host", {
  source <- package_source("meter", namespace = "useDynLib(meter)", quote({
    value <- function() 1
  }))
  install(source)
  # Real compiled code, which is changed to need a library that no machine has.
  path <- system.file("libs", "SnowballC.so", package = "SnowballC")
  code <- readBin(path, "raw", file.size(path))
  code[grepRaw("libR.so", code, fixed = TRUE) + 3L] <- charToRaw("Q")
  dir.create(file.path(drivers_library, "meter", "libs"))
  writeBin(code, file.path(drivers_library, "meter", "libs", "meter.so"))
  words <- paste0("'meter'.*", host, ".*libQ.so.*install the system library")
  expect_error(on_worker(function(i) meter::value()), words)
  expect_warning(on_worker(function(i) requireNamespace("meter", quietly = TRUE)), words)
})

test_that("the driver does not send another version than the one that it has loaded", {
  install(constant("moving", 1))
  loadNamespace("moving")
  on.exit(unloadNamespace("moving"))
  install(constant("moving", 2, "2.0"))
  expect_error(on_worker(function(i) moving::value()), "'moving' 1.0.*restart R on the driver")
})

# ---- The front doors. Each has a package of its own, which no other has fetched for it.

doors <- c("fordapply", "forgapply", "forapply", "forforeach", "forfuture", "forparallel")
install(vapply(doors, constant, "", value = 6))

test_that("dapply and gapply send packages", {
  frame <- createDataFrame(data.frame(id = 1:2), numPartitions = 2L)
  add <- function(rows) data.frame(n = rows$id + fordapply::value())
  expect_identical(collect(dapply(frame, add, "n DOUBLE"))$n, c(7, 8))
  times <- function(key, rows) data.frame(n = rows$id * forgapply::value())
  expect_identical(sort(gapplyCollect(frame, "id", times)$n), c(6, 12))
})

test_that("spark_apply sends packages unless told not to, and not to other applications", {
  sc <- embr::spark_connect(master = sparkR.conf("spark.master")[[1L]])
  on.exit(embr::spark_disconnect(sc))
  apply <- function(f, ...) {
    embr::spark_apply(embr::sdf_len(sc, 1), f, fetch_result_as_sdf = FALSE, ...)[[1L]]
  }
  six <- function(rows) forapply::value()
  expect_identical(apply(six), 6)
  expect_identical(apply(function(rows) class(rows)[[1L]]), "tbl_df")
  expect_error(suppressWarnings(apply(six, packages = FALSE)), "forapply.*turned off")
  expect_error(apply(six, packages = 3), "packages must be")
  where <- function(rows) find.package("forapply")
  expect_false(apply(where) %in% unlist(on_each_worker(where)))

  embr::spark_session_config(sc, "embr.r.sendPackages", FALSE)
  expect_error(suppressWarnings(apply(six)), "forapply.*turned off")
  expect_identical(apply(six, packages = "forapply"), 6)
  embr::spark_session_config(sc, "embr.r.sendPackages", TRUE)
  embr::spark_session_config(sc, "sparklyr.apply.packages", FALSE)
  expect_error(suppressWarnings(apply(six)), "forapply.*turned off")
})

test_that("foreach sends packages", {
  embr::registerDoSpark()
  on.exit(foreach::registerDoSEQ())
  loop <- foreach::foreach(i = 1:2, .packages = "forforeach")
  expect_identical(foreach::`%dopar%`(loop, i * value()), list(6, 12))
})

test_that("a future gets its packages, and future itself, while R does something else", {
  future::plan(embr::spark_future)
  on.exit(future::plan(future::sequential))
  done <- tempfile()
  six <- future::future({
    six <- forfuture::value()
    file.create(done)
    six
  })
  deadline <- Sys.time() + 600
  while (!file.exists(done) && Sys.time() < deadline) Sys.sleep(0.02)
  expect_true(file.exists(done))
  expect_identical(future::value(six), 6)
})

test_that("a node of parallel has the driver's packages on whichever worker it runs", {
  nodes <- embr::spark_cluster(nodes = 5L)
  on.exit(parallel::stopCluster(nodes))
  parallel::clusterEvalQ(nodes, library(forparallel))
  for (some in list(1:5, 5:2, 2:3)) {
    found <- parallel::clusterEvalQ(nodes[some], value() + rates::value())
    expect_identical(unlist(found), rep(14, length(some)))
  }
})
