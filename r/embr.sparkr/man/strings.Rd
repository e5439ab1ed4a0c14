\name{sparkr-strings}
\alias{lower}
\alias{upper}
\alias{initcap}
\alias{trim}
\alias{ltrim}
\alias{rtrim}
\alias{lpad}
\alias{rpad}
\alias{substr}
\alias{substring_index}
\alias{overlay}
\alias{concat}
\alias{concat_ws}
\alias{repeat_string}
\alias{reverse}
\alias{like}
\alias{ilike}
\alias{rlike}
\alias{contains}
\alias{startsWith}
\alias{endsWith}
\alias{instr}
\alias{locate}
\alias{regexp_extract}
\alias{regexp_replace}
\alias{split_string}
\alias{translate}
\alias{format_number}
\alias{format_string}
\alias{ascii}
\alias{bit_length}
\alias{octet_length}
\alias{levenshtein}
\alias{soundex}
\alias{encode}
\alias{decode}
\alias{base64}
\alias{unbase64}
\title{String Functions}
\description{
  Positions count characters from 1. Regular expressions are Java's.
}
\section{Functions}{
  \describe{
    \item{\code{lower(x)},
          \code{upper(x)},
          \code{initcap(x)}}{
      Change case.
    }
    \item{\code{trim(x, trimString = NULL)},
          \code{ltrim(x, trimString = NULL)},
          \code{rtrim(x, trimString = NULL)},
          \code{lpad(x, len, pad)},
          \code{rpad(x, len, pad)}}{
      Remove or add characters at the ends.
    }
    \item{\code{substr(x, start, stop)},
          \code{substring_index(x, delim, count)},
          \code{overlay(x, replace, pos, len = -1)}}{
      Take or replace a part.
    }
    \item{\code{concat(x, ...)},
          \code{concat_ws(sep, x, ...)},
          \code{repeat_string(x, n)},
          \code{reverse(x)}}{
      Join, repeat and reverse. \code{concat} and \code{reverse} also take arrays.
    }
    \item{\code{like(x, data)},
          \code{ilike(x, data)},
          \code{rlike(x, data)},
          \code{contains(x, data)},
          \code{startsWith(x, prefix)},
          \code{endsWith(x, suffix)}}{
      Tests against a pattern or text.
    }
    \item{\code{instr(y, x)},
          \code{locate(substr, str, pos = 1)}}{
      Where a text first occurs, or 0.
    }
    \item{\code{regexp_extract(x, pattern, idx)},
          \code{regexp_replace(x, pattern, replacement)},
          \code{split_string(x, pattern, limit = -1)},
          \code{translate(x, matchingString, replaceString)}}{
      Extract, replace and split.
    }
    \item{\code{format_number(y, x)},
          \code{format_string(format, x, ...)}}{
      Format values.
    }
    \item{\code{ascii(x)},
          \code{bit_length(x)},
          \code{octet_length(x)},
          \code{levenshtein(y, x)},
          \code{soundex(x)}}{
      Codes, sizes and likeness.
    }
    \item{\code{encode(x, charset)},
          \code{decode(x, charset)},
          \code{base64(x)},
          \code{unbase64(x)}}{
      Between text and bytes.
    }
  }
}
