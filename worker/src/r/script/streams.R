# A stream of random numbers for each call, from the driver's seed and the call's key.
#
# `.Random.seed` is a promise, which R forces at the first draw, so a call that draws nothing pays
# nothing more. The generator is of the driver's kind, so set.seed() in a function means the same.

# The largest prime below 2^26, so that products of two residues are exact doubles.
modulus <- 67108859
bases <- c(31415927, 27182819, 14142136, 57721567)
# Each row holds the powers of one base, for a polynomial hash.
powers <- matrix(bases)

prepare_streams <- function(seed) {
  current$seed <- seed
  current$offsets <- hash(seed)
  set.seed(0L)
  current$template <- globalenv()$.Random.seed
  current$kind <- RNGkind()[[1L]]
  rm(".Random.seed", envir = globalenv())
}

# Four residues, for any R value.
hash <- function(value) {
  # The header names the version of R.
  bytes <- as.double(serialize(value, NULL, version = 2L))[-(1:14)]
  while (length(powers) < 4L * length(bytes)) {
    powers <<- cbind(powers, (powers * powers[, ncol(powers)]) %% modulus)
  }
  c(powers[, seq_along(bytes)] %*% bytes) %% modulus
}

# Two seeds for set.seed(), from a group's key or from a number.
seeds_for <- function(key) {
  lanes <- (current$offsets + if (is.list(key)) hash(key) else key * bases) %% modulus
  # Products, so that neighbouring keys do not get evenly spaced seeds.
  (lanes[1:2] * lanes[3:4]) %% 2147483647
}

# One seed has only 31 bits, with which some of 100,000 groups would share a stream.
stream_for <- function(key) {
  seeds <- seeds_for(key)
  global <- globalenv()
  global$.Random.seed <- current$template
  set.seed(seeds[[1L]])
  first <- global$.Random.seed
  set.seed(seeds[[2L]])
  second <- global$.Random.seed
  global$.Random.seed <- switch(current$kind,
    "Mersenne-Twister" = {
      # The first two hold the kind and the position.
      mixed <- bitwXor(first, second)
      mixed[1:2] <- first[1:2]
      mixed
    },
    "L'Ecuyer-CMRG" = c(first[1:4], second[5:7]),
    first
  )
}
