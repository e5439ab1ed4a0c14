# 10,000 trivial elements through each front door, and through parallel's socket cluster.
# Prints a name, embr's seconds, and the seconds of the same call on the socket cluster.
library(foreach)
library(parallel)

sc <- embr::spark_connect()
elements <- seq_len(10000)
increment <- function(x) x + 1
expected <- lapply(elements, increment)

median_seconds <- function(work) {
  stopifnot(identical(work(), expected))
  median(replicate(3, system.time(work())[["elapsed"]]))
}

measure <- function(cluster) {
  works <- list(
    clusterApplyLB = function() clusterApplyLB(cluster, elements, increment),
    parLapply = function() parLapply(cluster, elements, increment),
    foreach = function() foreach(x = elements) %dopar% (x + 1),
    future_lapply = function() future.apply::future_lapply(elements, increment),
    future_map = function() furrr::future_map(elements, increment)
  )
  vapply(works, median_seconds, 0)
}

nodes <- embr::spark_cluster(sc)
embr::registerDoSpark(sc)
future::plan(embr::spark_future, sc = sc)
ours <- measure(nodes)

sockets <- makeCluster(length(nodes), master = "127.0.0.1")
doParallel::registerDoParallel(sockets)
future::plan(future::cluster, workers = sockets)
theirs <- measure(sockets)
stopCluster(sockets)

writeLines(paste(names(ours), ours, theirs))
