\name{sparkr-math}
\alias{ceil}
\alias{bround}
\alias{rint}
\alias{negate}
\alias{negative}
\alias{positive}
\alias{signum}
\alias{cbrt}
\alias{ln}
\alias{factorial}
\alias{hypot}
\alias{pmod}
\alias{atan2}
\alias{cot}
\alias{csc}
\alias{sec}
\alias{degrees}
\alias{radians}
\alias{toDegrees}
\alias{toRadians}
\alias{bin}
\alias{hex}
\alias{unhex}
\alias{conv}
\alias{bitwise_not}
\alias{bitwiseNOT}
\alias{shiftleft}
\alias{shiftLeft}
\alias{shiftright}
\alias{shiftRight}
\alias{shiftrightunsigned}
\alias{shiftRightUnsigned}
\alias{width_bucket}
\title{Mathematical Functions}
\description{
  R's own \code{abs}, \code{sqrt}, \code{exp}, \code{log}, \code{round}, \code{floor},
  \code{ceiling}, \code{sign} and trigonometric functions also work on Columns.
}
\section{Functions}{
  \describe{
    \item{\code{ceil(x)},
          \code{bround(x, scale = 0)},
          \code{rint(x)}}{
      Round up, or to the even neighbour.
    }
    \item{\code{negate(x)},
          \code{negative(x)},
          \code{positive(x)},
          \code{signum(x)}}{
      Signs.
    }
    \item{\code{cbrt(x)},
          \code{ln(x)},
          \code{factorial(x)},
          \code{hypot(y, x)},
          \code{pmod(y, x)}}{
      Cube root, natural logarithm, factorial, hypotenuse and positive remainder.
    }
    \item{\code{atan2(y, x)},
          \code{cot(x)},
          \code{csc(x)},
          \code{sec(x)},
          \code{degrees(x)},
          \code{radians(x)},
          \code{toDegrees(x)},
          \code{toRadians(x)}}{
      Angles.
    }
    \item{\code{bin(x)},
          \code{hex(x)},
          \code{unhex(x)},
          \code{conv(x, fromBase, toBase)}}{
      Other number bases.
    }
    \item{\code{bitwise_not(x)},
          \code{bitwiseNOT(x)},
          \code{shiftleft(y, x)},
          \code{shiftLeft(y, x)},
          \code{shiftright(y, x)},
          \code{shiftRight(y, x)},
          \code{shiftrightunsigned(y, x)},
          \code{shiftRightUnsigned(y, x)}}{
      Bit operations.
    }
    \item{\code{width_bucket(v, min, max, numBucket)}}{
      The number of a value's bucket.
    }
  }
}
