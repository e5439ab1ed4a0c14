library(parallel)

# A function that is made here would take the test's environment along.
global <- function(func) `environment<-`(func, globalenv())

test_that("a program gives what it gives on a socket cluster", {
  program <- global(function(cl) {
    on.exit(stopCluster(cl))
    rate <- 3
    clusterExport(cl, "rate", environment())
    clusterEvalQ(cl, {
      library(tools)
      options(digits = 3, own = "set")
      Sys.setenv(NODE_NOTE = "noted")
      total <- 0
      seen <- new.env()
      gone <- 1
    })
    clusterEvalQ(cl, rm(gone))
    clusterSetRNGStream(cl, 42)
    plain <- function(func) `environment<-`(func, globalenv())
    list(
      clusterApply(cl, c("a", "b", "c"), plain(function(id) assign("id", id, globalenv()))),
      parLapply(cl, c(x = 1, y = 2, z = 3, w = 4), plain(function(x, k) x * rate + k), k = 1),
      parSapply(cl, 1:7, plain(function(i) runif(1))),
      clusterApply(cl, 1:8, plain(function(i) seen[[letters[i]]] <- total <<- total + rnorm(1))),
      clusterEvalQ(cl, list(id, total, sort(ls(seen)), exists("gone"), runif(1))),
      clusterCall(cl[2:3], plain(function() c(id, file_ext("a.csv"), format(pi)))),
      clusterEvalQ(cl[1], c(getOption("own"), Sys.getenv("NODE_NOTE"))),
      clusterApplyLB(cl, 1:40, plain(function(i, k) if (i != 3) i * rate * k), k = 2),
      clusterMap(cl, paste, c(p = "a", q = "b"), 1:4, MoreArgs = list(sep = "-")),
      clusterMap(cl, list, list(NULL, quote(x)), 1:2, .scheduling = "dynamic"),
      parApply(cl, matrix(1:12, 3), 2, sum),
      parLapplyLB(cl, list(), identity),
      tryCatch(parLapply(cl, 1:3, plain(function(i) stop("no ", i))), error = conditionMessage),
      tryCatch(clusterEvalQ(cl[1], not_exported), error = conditionMessage),
      clusterEvalQ(cl, id)
    )
  })
  assign("not_exported", 1, globalenv())
  on.exit(rm("not_exported", envir = globalenv()))
  sockets <- makeCluster(3, master = "127.0.0.1")
  expect_identical(program(spark_cluster(sc, nodes = 3)), program(sockets))
})

test_that("one node's state is not another's", {
  cl <- spark_cluster(sc, nodes = 6)
  clusterEvalQ(cl[1], c(library(tools), options(own = 1), Sys.setenv(NODE_NOTE = "a"), x <- 1))
  found <- clusterEvalQ(cl, {
    has_variable <- Sys.getenv("NODE_NOTE") == "a"
    c("tools" %in% .packages(), !is.null(getOption("own")), has_variable, exists("x"))
  })
  expect_identical(found, c(list(rep(TRUE, 4)), rep(list(rep(FALSE, 4)), 5)))
})

test_that("a call runs once, unless its effects cannot be copied", {
  cl <- spark_cluster(sc, nodes = 1)
  log <- tempfile()
  path <- file_with("first line")
  clusterExport(cl, c("log", "path"), environment())
  clusterEvalQ(cl, cat("ran\n", file = log, append = TRUE))
  clusterEvalQ(cl, source <- file(path))
  clusterEvalQ(cl, holder <- new.env())
  clusterEvalQ(cl, holder$source <- file(path))
  clusterEvalQ(cl, invisible(attach(list(attached = 5), name = "extra")))
  clusterEvalQ(cl, c(foreach::registerDoSEQ(), cat("again\n", file = log, append = TRUE)))
  clusterEvalQ(cl, rm(path))
  expect_identical(
    clusterEvalQ(cl, c(readLines(source), readLines(holder$source))),
    list(rep("first line", 2))
  )
  expect_identical(clusterEvalQ(cl, c(attached, foreach::getDoParRegistered())), list(c(5, 1)))
  expect_identical(readLines(log), c("ran", "again"))
  other <- spark_cluster(sc, nodes = 4)
  expect_false(any(unlist(clusterEvalQ(other, foreach::getDoParRegistered()))))
})

test_that("a method that a node has registered stays its own", {
  cl <- spark_cluster(sc)
  clusterEvalQ(cl, registerS3method("format", "odd", function(x, ...) "odd one"))
  formatted <- function(cl) unique(clusterEvalQ(cl, format(structure(1, class = "odd"))))
  expect_identical(formatted(cl), list("odd one"))
  expect_identical(formatted(spark_cluster(sc)), list("1"))
})

test_that("with load balancing, a slow element holds up no other", {
  cl <- spark_cluster(sc)
  done <- tempfile()
  work <- global(function(i, done) {
    if (i == 9) file.create(done)
    deadline <- Sys.time() + 60
    while (i == 1 && !file.exists(done)) {
      if (Sys.time() > deadline) stop("the last element has not run")
      Sys.sleep(0.01)
    }
    i
  })
  expect_identical(clusterApplyLB(cl, 1:9, work, done), as.list(1:9))
})

test_that("boot() resamples on the cluster", {
  cl <- spark_cluster(sc)
  statistic <- global(function(x, rows) c(mean(x[rows]), Sys.getpid()))
  resample <- function(...) {
    set.seed(1)
    list(draws = boot::boot(cars$dist, statistic, 50, ...)$t, after = runif(1))
  }
  there <- resample(parallel = "snow", ncpus = 2, cl = cl)
  here <- resample()
  expect_identical(there$draws[, 1], here$draws[, 1])
  expect_false(Sys.getpid() %in% there$draws[, 2])
  expect_identical(there$after, here$after)
})

test_that("a cluster outlasts a call that kills R, but not stopCluster()", {
  cl <- spark_cluster(sc)
  expect_output(print(cl), "embr cluster with 2 node")
  clusterEvalQ(cl, kept <- 1)
  expect_error(clusterEvalQ(cl, quit("no")), class = "embr_error")
  expect_identical(clusterEvalQ(cl, kept), list(1, 1))
  stopCluster(cl)
  expect_error(parLapply(cl, 1:2, identity), "the cluster has been stopped")
})
