\name{sparkr-collections}
\alias{create_array}
\alias{create_map}
\alias{struct}
\alias{map_from_arrays}
\alias{map_from_entries}
\alias{array_repeat}
\alias{getItem}
\alias{getField}
\alias{element_at}
\alias{slice}
\alias{withField}
\alias{dropFields}
\alias{size}
\alias{array_contains}
\alias{array_position}
\alias{array_min}
\alias{array_max}
\alias{arrays_overlap}
\alias{sort_array}
\alias{array_sort}
\alias{shuffle}
\alias{array_distinct}
\alias{array_remove}
\alias{flatten}
\alias{array_join}
\alias{array_union}
\alias{array_intersect}
\alias{array_except}
\alias{arrays_zip}
\alias{map_keys}
\alias{map_values}
\alias{map_entries}
\alias{map_concat}
\alias{explode}
\alias{explode_outer}
\alias{posexplode}
\alias{posexplode_outer}
\alias{array_transform}
\alias{array_filter}
\alias{array_exists}
\alias{array_forall}
\alias{array_aggregate}
\alias{arrays_zip_with}
\alias{transform_keys}
\alias{transform_values}
\alias{map_filter}
\alias{map_zip_with}
\alias{to_json}
\alias{from_json}
\alias{schema_of_json}
\alias{to_csv}
\alias{from_csv}
\alias{schema_of_csv}
\alias{vector_to_array}
\alias{array_to_vector}
\title{Arrays, Maps, Structs and JSON}
\description{
  A function argument gets Columns and returns one.
}
\section{Functions}{
  \describe{
    \item{\code{create_array(x, ...)},
          \code{create_map(x, ...)},
          \code{struct(x, ...)},
          \code{map_from_arrays(x, y)},
          \code{map_from_entries(x)},
          \code{array_repeat(x, count)}}{
      Build a value.
    }
    \item{\code{getItem(x, data)},
          \code{getField(x, data)},
          \code{element_at(x, extraction)},
          \code{slice(x, start, length)}}{
      Take a part. \code{getItem} counts from 0, the others from 1.
    }
    \item{\code{withField(x, fieldName, col)},
          \code{dropFields(x, ...)}}{
      Change a struct.
    }
    \item{\code{size(x)},
          \code{array_contains(x, value)},
          \code{array_position(x, value)},
          \code{array_min(x)},
          \code{array_max(x)},
          \code{arrays_overlap(x, y)}}{
      Tell about an array.
    }
    \item{\code{sort_array(x, asc = TRUE)},
          \code{array_sort(x, comparator = NULL)},
          \code{shuffle(x)},
          \code{array_distinct(x)},
          \code{array_remove(x, value)},
          \code{flatten(x)},
          \code{array_join(x, delimiter, nullReplacement = NULL)}}{
      Rearrange an array.
    }
    \item{\code{array_union(x, y)},
          \code{array_intersect(x, y)},
          \code{array_except(x, y)},
          \code{arrays_zip(x, ...)}}{
      Combine arrays.
    }
    \item{\code{map_keys(x)},
          \code{map_values(x)},
          \code{map_entries(x)},
          \code{map_concat(x, ...)}}{
      Take maps apart, and join them.
    }
    \item{\code{explode(x)},
          \code{explode_outer(x)},
          \code{posexplode(x)},
          \code{posexplode_outer(x)}}{
      One row for each element. The outer forms keep a row for a null or empty value.
    }
    \item{\code{array_transform(x, f)},
          \code{array_filter(x, f)},
          \code{array_exists(x, f)},
          \code{array_forall(x, f)},
          \code{array_aggregate(x, initialValue, merge, finish = NULL)},
          \code{arrays_zip_with(x, y, f)}}{
      Apply a function to elements.
    }
    \item{\code{transform_keys(x, f)},
          \code{transform_values(x, f)},
          \code{map_filter(x, f)},
          \code{map_zip_with(x, y, f)}}{
      Apply a function to entries.
    }
    \item{\code{to_json(x, ...)},
          \code{from_json(x, schema, as.json.array = FALSE, ...)},
          \code{schema_of_json(x, ...)},
          \code{to_csv(x, ...)},
          \code{from_csv(x, schema, ...)},
          \code{schema_of_csv(x, ...)}}{
      To and from text.
    }
    \item{\code{vector_to_array(x, dtype = "float64")},
          \code{array_to_vector(x)}}{
      Between the vectors that LIBSVM files give and arrays of numbers.
    }
  }
}
