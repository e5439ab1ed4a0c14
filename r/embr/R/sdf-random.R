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

sdf_rbeta <- function(sc, n, shape1, shape2, num_partitions = NULL, seed = NULL, output_col = "x") {
  parameters <- list(shape1 = shape1, shape2 = shape2)
  random_table(sc, n, "rbeta", parameters, num_partitions, seed, output_col)
}

sdf_rbinom <- function(sc, n, size, prob, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rbinom", list(size = size, prob = prob), num_partitions, seed, output_col)
}

sdf_rcauchy <- function(sc, n, location = 0, scale = 1, num_partitions = NULL, seed = NULL,
                        output_col = "x") {
  parameters <- list(location = location, scale = scale)
  random_table(sc, n, "rcauchy", parameters, num_partitions, seed, output_col)
}

sdf_rchisq <- function(sc, n, df, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rchisq", list(df = df), num_partitions, seed, output_col)
}

sdf_rexp <- function(sc, n, rate = 1, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rexp", list(rate = rate), num_partitions, seed, output_col)
}

sdf_rgamma <- function(sc, n, shape, rate = 1, num_partitions = NULL, seed = NULL,
                       output_col = "x") {
  random_table(sc, n, "rgamma", list(shape = shape, rate = rate), num_partitions, seed, output_col)
}

sdf_rgeom <- function(sc, n, prob, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rgeom", list(prob = prob), num_partitions, seed, output_col)
}

sdf_rhyper <- function(sc, nn, m, n, k, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, nn, "rhyper", list(m = m, n = n, k = k), num_partitions, seed, output_col)
}

sdf_rlnorm <- function(sc, n, meanlog = 0, sdlog = 1, num_partitions = NULL, seed = NULL,
                       output_col = "x") {
  parameters <- list(meanlog = meanlog, sdlog = sdlog)
  random_table(sc, n, "rlnorm", parameters, num_partitions, seed, output_col)
}

sdf_rnorm <- function(sc, n, mean = 0, sd = 1, num_partitions = NULL, seed = NULL,
                      output_col = "x") {
  random_table(sc, n, "rnorm", list(mean = mean, sd = sd), num_partitions, seed, output_col)
}

sdf_rpois <- function(sc, n, lambda, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rpois", list(lambda = lambda), num_partitions, seed, output_col)
}

sdf_rt <- function(sc, n, df, num_partitions = NULL, seed = NULL, output_col = "x") {
  random_table(sc, n, "rt", list(df = df), num_partitions, seed, output_col)
}

sdf_runif <- function(sc, n, min = 0, max = 1, num_partitions = NULL, seed = NULL,
                      output_col = "x") {
  random_table(sc, n, "runif", list(min = min, max = max), num_partitions, seed, output_col)
}

sdf_rweibull <- function(sc, n, shape, scale = 1, num_partitions = NULL, seed = NULL,
                         output_col = "x") {
  parameters <- list(shape = shape, scale = scale)
  random_table(sc, n, "rweibull", parameters, num_partitions, seed, output_col)
}
