# Tables of random numbers, which R's own generators draw on the workers.

most_draws_per_partition <- 1e7

# `generator` names a function of stats, and `parameters` are its arguments after the first.
random_table <- function(sc, n, generator, parameters, num_partitions, seed, output_col) {
  if (!is.numeric(n) || length(n) != 1L || !isTRUE(n >= 0 && n %% 1 == 0)) {
    abort("the number of values must be a whole number of at least 0")
  }
  is_number <- function(value) is.numeric(value) && length(value) == 1L && !is.na(value)
  for (name in names(Filter(Negate(is_number), parameters))) {
    abort(paste(name, "must be one number"))
  }
  seed <- seed %||% sample.int(1e9, 1L)
  draw <- portable(draw_range, generator = generator, parameters = parameters, seed = seed)
  using(sc, {
    count <- num_partitions %||% max(exchange("slots"), ceiling(n / most_draws_per_partition))
    count <- as_count(count, "num_partitions")
    bounds <- (as.double(n) * 0:count) %/% count
    ranges <- frame_upload(list(from = bounds[-(count + 1L)], to = bounds[-1L]), partitions = count)
    fields <- fields_of(structure("double", names = output_col))
    register(sc, frame_apply(ranges, draw, NULL, fields))
  })
}

# This runs on a worker. Each block of values has a stream of its own, so that a seed gives the same
# values in any number of partitions.
draw_range <- function(range) {
  block_size <- 10000
  if (range$to == range$from) {
    return(NULL)
  }
  kinds <- RNGkind()
  on.exit(do.call(RNGkind, as.list(kinds)))
  set.seed(seed %% .Machine$integer.max, "L'Ecuyer-CMRG", "Inversion")
  stream <- globalenv()$.Random.seed
  first <- range$from %/% block_size
  for (skipped in seq_len(first)) stream <- parallel::nextRNGStream(stream)
  blocks <- lapply(first:((range$to - 1) %/% block_size), function(block) {
    assign(".Random.seed", stream, globalenv())
    stream <<- parallel::nextRNGStream(stream)
    suppressWarnings(do.call(getExportedValue("stats", generator), c(block_size, parameters)))
  })
  values <- as.double(unlist(blocks))[(range$from + 1):range$to - first * block_size]
  if (anyNA(values)) stop(generator, "() is not defined for these parameters", call. = FALSE)
  data.frame(values)
}

utils::globalVariables(c("generator", "parameters", "seed"))

#' Make a table of continuous random numbers
#'
#' R's own generators draw these numbers on the workers. A seed gives the same values in any number
#' of partitions, but not the values that Spark gives.
#'
#' @param sc A connection from [spark_connect()].
#' @param n The number of values.
#' @param shape1,shape2 The two shapes of the beta distribution.
#' @param location The centre of the Cauchy distribution.
#' @param scale The scale, by which the distribution is stretched.
#' @param df The degrees of freedom.
#' @param rate The rate, which is 1 divided by the scale.
#' @param shape The shape of the gamma or Weibull distribution.
#' @param meanlog,sdlog The mean and the standard deviation of the values' logarithm.
#' @param mean,sd The mean and the standard deviation.
#' @param min,max The limits of the values.
#' @param num_partitions The number of partitions, the pieces of a table that are processed in
#'   parallel. `NULL` means at least one for each core of the cluster.
#' @param seed A whole number that makes the values repeatable. `NULL` takes one from R's random
#'   numbers, so [set.seed()] works too.
#' @param output_col The name of the column.
#' @return A table, of class `tbl_spark`, with one column of doubles.
#' @seealso [sdf_rpois()] for counts.
#' @name sdf_rnorm
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' sdf_rnorm(sc, 3, mean = 170, sd = 10, seed = 1, output_col = "height")
#' sdf_runif(sc, 3, min = 0, max = 10, seed = 1)
#' spark_disconnect(sc)
NULL

#' @description `sdf_rbeta()` draws from a beta distribution, between 0 and 1, as [stats::rbeta()]
#'   does.
#' @rdname sdf_rnorm
#' @export
sdf_rbeta <- function(sc, n, shape1, shape2, num_partitions = NULL, seed = NULL, output_col = "x") {
  parameters <- list(shape1 = shape1, shape2 = shape2)
  random_table(sc, n, "rbeta", parameters, num_partitions, seed, output_col)
}

#' Make a table of random counts
#'
#' R's own generators draw these counts on the workers. A seed gives the same values in any number
#' of partitions, but not the values that Spark gives.
#'
#' @inheritParams sdf_rnorm
#' @param n The number of values. For `sdf_rhyper()` it is the number of black balls in the urn.
#' @param size The number of trials.
#' @param prob The chance that a trial succeeds.
#' @param nn The number of values, for `sdf_rhyper()`.
#' @param m The number of white balls in the urn.
#' @param k The number of balls that are taken out.
#' @param lambda The mean count.
#' @return A table, of class `tbl_spark`, with one column that holds the counts as doubles.
#' @seealso [sdf_rnorm()] for continuous distributions.
#' @name sdf_rpois
#' @examplesIf requireNamespace("dbplyr", quietly = TRUE)
#' sc <- spark_connect(master = "local[2]")
#' sdf_rpois(sc, 3, lambda = 4, seed = 1, output_col = "visitors")
#' sdf_rbinom(sc, 3, size = 10, prob = 0.5, seed = 1)
#' spark_disconnect(sc)
NULL

#' @description `sdf_rbinom()` counts the successes in a number of trials, as [stats::rbinom()]
#'   does.
#' @rdname sdf_rpois
#' @export
sdf_rbinom <- function(sc, n, size, prob, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rbinom", list(size = size, prob = prob), num_partitions, seed, output_col)
}

#' @description `sdf_rcauchy()` draws from a Cauchy distribution, as [stats::rcauchy()] does.
#' @rdname sdf_rnorm
#' @export
sdf_rcauchy <- function(sc, n, location = 0, scale = 1, num_partitions = NULL, seed = NULL,
                        output_col = "x") {
  parameters <- list(location = location, scale = scale)
  random_table(sc, n, "rcauchy", parameters, num_partitions, seed, output_col)
}

#' @description `sdf_rchisq()` draws from a chi-squared distribution, as [stats::rchisq()] does.
#' @rdname sdf_rnorm
#' @export
sdf_rchisq <- function(sc, n, df, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rchisq", list(df = df), num_partitions, seed, output_col)
}

#' @description `sdf_rexp()` draws from an exponential distribution, as [stats::rexp()] does.
#' @rdname sdf_rnorm
#' @export
sdf_rexp <- function(sc, n, rate = 1, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rexp", list(rate = rate), num_partitions, seed, output_col)
}

#' @description `sdf_rgamma()` draws from a gamma distribution, as [stats::rgamma()] does.
#' @rdname sdf_rnorm
#' @export
sdf_rgamma <- function(sc, n, shape, rate = 1, num_partitions = NULL, seed = NULL,
                       output_col = "x") {
  random_table(sc, n, "rgamma", list(shape = shape, rate = rate), num_partitions, seed, output_col)
}

#' @description `sdf_rgeom()` counts the failures before the first success, as [stats::rgeom()]
#'   does.
#' @rdname sdf_rpois
#' @export
sdf_rgeom <- function(sc, n, prob, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rgeom", list(prob = prob), num_partitions, seed, output_col)
}

#' @description `sdf_rhyper()` counts the white balls among those taken from an urn, as
#'   [stats::rhyper()] does.
#' @rdname sdf_rpois
#' @export
sdf_rhyper <- function(sc, nn, m, n, k, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, nn, "rhyper", list(m = m, n = n, k = k), num_partitions, seed, output_col)
}

#' @description `sdf_rlnorm()` draws from a log-normal distribution, as [stats::rlnorm()] does.
#' @rdname sdf_rnorm
#' @export
sdf_rlnorm <- function(sc, n, meanlog = 0, sdlog = 1, num_partitions = NULL, seed = NULL,
                       output_col = "x") {
  parameters <- list(meanlog = meanlog, sdlog = sdlog)
  random_table(sc, n, "rlnorm", parameters, num_partitions, seed, output_col)
}

#' @description `sdf_rnorm()` draws from a normal distribution, as [stats::rnorm()] does.
#' @rdname sdf_rnorm
#' @export
sdf_rnorm <- function(sc, n, mean = 0, sd = 1, num_partitions = NULL, seed = NULL,
                      output_col = "x") {
  random_table(sc, n, "rnorm", list(mean = mean, sd = sd), num_partitions, seed, output_col)
}

#' @description `sdf_rpois()` draws from a Poisson distribution, as [stats::rpois()] does.
#' @rdname sdf_rpois
#' @export
sdf_rpois <- function(sc, n, lambda, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rpois", list(lambda = lambda), num_partitions, seed, output_col)
}

#' @description `sdf_rt()` draws from Student's t distribution, as [stats::rt()] does.
#' @rdname sdf_rnorm
#' @export
sdf_rt <- function(sc, n, df, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rt", list(df = df), num_partitions, seed, output_col)
}

#' @description `sdf_runif()` draws evenly between two limits, as [stats::runif()] does.
#' @rdname sdf_rnorm
#' @export
sdf_runif <- function(sc, n, min = 0, max = 1, num_partitions = NULL, seed = NULL,
                      output_col = "x") {
  random_table(sc, n, "runif", list(min = min, max = max), num_partitions, seed, output_col)
}

#' @description `sdf_rweibull()` draws from a Weibull distribution, as [stats::rweibull()] does.
#' @rdname sdf_rnorm
#' @export
sdf_rweibull <- function(sc, n, shape, scale = 1, num_partitions = NULL, seed = NULL,
                         output_col = "x") {
  parameters <- list(shape = shape, scale = scale)
  random_table(sc, n, "rweibull", parameters, num_partitions, seed, output_col)
}
