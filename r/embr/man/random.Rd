\name{embr-random}
\alias{sdf_rbeta}
\alias{sdf_rcauchy}
\alias{sdf_rchisq}
\alias{sdf_rexp}
\alias{sdf_rgamma}
\alias{sdf_rlnorm}
\alias{sdf_rnorm}
\alias{sdf_rt}
\alias{sdf_runif}
\alias{sdf_rweibull}
\alias{sdf_rbinom}
\alias{sdf_rgeom}
\alias{sdf_rhyper}
\alias{sdf_rpois}
\title{Tables of Random Numbers}
\description{
  R's generators draw these on the workers. Each function also takes \code{num_partitions},
  \code{seed} and \code{output_col = "x"}. A seed gives the same values in any number of partitions.
}
\section{Functions}{
  \describe{
    \item{\code{sdf_rbeta(sc, n, shape1, shape2)},
          \code{sdf_rcauchy(sc, n, location = 0, scale = 1)},
          \code{sdf_rchisq(sc, n, df)},
          \code{sdf_rexp(sc, n, rate = 1)},
          \code{sdf_rgamma(sc, n, shape, rate = 1)},
          \code{sdf_rlnorm(sc, n, meanlog = 0, sdlog = 1)},
          \code{sdf_rnorm(sc, n, mean = 0, sd = 1)},
          \code{sdf_rt(sc, n, df)},
          \code{sdf_runif(sc, n, min = 0, max = 1)},
          \code{sdf_rweibull(sc, n, shape, scale = 1)}}{
      Continuous distributions, with the parameters of \pkg{stats}.
    }
    \item{\code{sdf_rbinom(sc, n, size, prob)},
          \code{sdf_rgeom(sc, n, prob)},
          \code{sdf_rhyper(sc, nn, m, n, k)},
          \code{sdf_rpois(sc, n, lambda)}}{
      Counts, as doubles.
    }
  }
}
