\name{sparkr-select}
\alias{select}
\alias{$,SparkDataFrame-method}
\alias{$<-,SparkDataFrame-method}
\alias{[,SparkDataFrame-method}
\alias{[[,SparkDataFrame-method}
\alias{[[<-,SparkDataFrame-method}
\alias{selectExpr}
\alias{filter}
\alias{where}
\alias{withColumn}
\alias{mutate}
\alias{withColumnRenamed}
\alias{rename}
\alias{colnames<-}
\alias{coltypes<-}
\alias{drop}
\alias{limit}
\alias{arrange}
\alias{orderBy}
\alias{distinct}
\alias{dropDuplicates}
\alias{dropna}
\alias{fillna}
\alias{unpivot}
\alias{melt}
\alias{toJSON}
\alias{attach}
\title{Choosing Columns and Rows}
\description{
  A column is a \code{Column} or its name. \code{$}, \code{[[}, \code{[}, \code{subset},
  \code{transform}, \code{with}, \code{unique}, \code{na.omit} and \code{alias} also work on a
  SparkDataFrame.
}
\section{Functions}{
  \describe{
    \item{\code{select(x, col, ...)},
          \code{selectExpr(x, expr, ...)}}{
      These columns, or these SQL expressions.
    }
    \item{\code{filter(x, condition)},
          \code{where(x, condition)}}{
      The rows for which a Column or SQL text is true.
    }
    \item{\code{withColumn(x, colName, col)},
          \code{mutate(.data, ...)}}{
      Add columns, or replace those of the same names. For \code{mutate} the case must agree too.
    }
    \item{\code{withColumnRenamed(x, existingCol, newCol)},
          \code{rename(x, ...)},
          \code{colnames(x) <- value},
          \code{coltypes(x) <- value}}{
      Rename or cast columns. The case of \code{existingCol} must agree.
    }
    \item{\code{drop(x, col, ...)}}{
      Leaves columns out. A name may be qualified or quoted, and drops every column that has it. One
      that is unknown is passed over.
    }
    \item{\code{limit(x, num)}}{
      The first rows, as a frame.
    }
    \item{\code{arrange(x, col, ..., decreasing = FALSE, withinPartitions = FALSE)},
          \code{orderBy(x, col, ...)}}{
      Sorts a frame; rows that tie keep their order. \code{orderBy} also orders a window.
    }
    \item{\code{distinct(x)},
          \code{dropDuplicates(x, ...)}}{
      One row for each value of all columns, or of the named ones.
    }
    \item{\code{dropna(x, how = c("any", "all"), minNonNulls = NULL, cols = NULL)},
          \code{fillna(x, value, cols = NULL)}}{
      Drop the rows with nulls or NaNs, or fill those in.
    }
    \item{\code{unpivot(x, ids, values, variableColumnName, valueColumnName)},
          \code{melt(x, ids, values, variableColumnName, valueColumnName)}}{
      Turns columns into rows.
    }
    \item{\code{toJSON(x)}}{
      Each row as JSON text.
    }
    \item{\code{attach(what, pos = 2L, name = deparse1(substitute(what)), warn.conflicts = TRUE)}}{
      Puts the columns on the search path. As in \code{with}, each is a frame of one column, which
      also stands for its Column in an expression.
    }
  }
}
