\name{sparkr-helpers}
\alias{structField.character}
\alias{structType.character}
\alias{structType.structField}
\alias{print.structField}
\alias{print.structType}
\alias{hashCode}
\title{Methods by Name, and Java's Hash}
\description{
  \code{hashCode(key)} gives Java's hash of one number or string. The others are the methods of
  \code{structField}, \code{structType} and \code{print}, which SparkR exports by name.
}
