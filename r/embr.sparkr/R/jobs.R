# Properties, groups and tags of the jobs that follow.

local_properties <- new.env(parent = emptyenv())

is_unset <- function(value) length(value) == 0L || (length(value) == 1L && is.na(value))

#' Label the jobs that follow
#'
#' `setJobDescription()` sets the text that the web pages show for the jobs that follow. A job is
#' the work that one action, such as [collect()], starts.
#'
#' @param value One string, or `NULL` to remove the present one.
#' @param groupId The name of the group.
#' @param description The text to show for the group's jobs.
#' @param interruptOnCancel `TRUE` or `FALSE`. It is only recorded.
#' @param ... Lets a context from Spark 1.x come before the other arguments; see [sparkR.init()].
#' @param sc A context from [sparkR.init()], which may be left out.
#' @param key The name of a property.
#' @return `getLocalProperty()` returns a string, or `NULL` if the key has none. The others return
#'   `NULL`, invisibly.
#' @examples
#' sparkR.session()
#' setJobGroup("nightly", "Count the cars")
#' count(createDataFrame(cars))
#' getLocalProperty("spark.jobGroup.id")
#' clearJobGroup()
#' sparkR.session.stop()
#' @concept Sessions and settings
#' @export
setJobDescription <- function(value) setLocalProperty("spark.job.description", value)

#' @description `setJobGroup()` gives the jobs that follow a group and a description.
#' @rdname setJobDescription
#' @export
setJobGroup <- context_optional(function(groupId, description, interruptOnCancel = FALSE) {
  setLocalProperty("spark.jobGroup.id", groupId)
  setJobDescription(description)
  setInterruptOnCancel(interruptOnCancel)
})

#' @description `clearJobGroup()` removes the group and the description again.
#' @rdname setJobDescription
#' @export
clearJobGroup <- function(sc, ...) setJobGroup(NULL, NULL, NULL)

#' @description `setInterruptOnCancel()` records whether a cancelled job should be interrupted. In
#'   embr a cancelled job always stops.
#' @rdname setJobDescription
#' @export
setInterruptOnCancel <- function(interruptOnCancel) {
  setLocalProperty("spark.job.interruptOnCancel", tolower(interruptOnCancel))
}

#' @description `setLocalProperty()` stores a string under a key until the session ends.
#' @rdname setJobDescription
#' @export
setLocalProperty <- function(key, value) {
  if (is_unset(key)) fail("a property needs a key")
  value <- if (!is_unset(value)) as.character(value)
  if (key == "spark.job.description") {
    embr::driver_request("describe_jobs", description = paste(value, collapse = " "))
  }
  local_properties[[as.character(key)]] <- value
  invisible()
}

#' @description `getLocalProperty()` reads such a string. The other functions here keep their values
#'   under keys such as `spark.job.description` and `spark.jobGroup.id`.
#' @rdname setJobDescription
#' @export
getLocalProperty <- function(key) {
  if (is_unset(key)) fail("a property needs a key")
  local_properties[[as.character(key)]]
}

check_tag <- function(tag) {
  if (!is.character(tag) || length(tag) != 1L || !grepl("^[^,]+$", tag)) {
    fail("a job tag must be one string that is not empty and has no comma")
  }
  tag
}

job_tags <- function() unlist(strsplit(getLocalProperty("spark.job.tags") %||% "", ","))

set_job_tags <- function(tags) {
  setLocalProperty("spark.job.tags", if (length(tags) > 0L) paste(tags, collapse = ","))
}

#' Tag and cancel jobs
#'
#' `addJobTag()` adds a tag to the session's set of tags for the jobs that follow.
#'
#' @param tag One string that is not empty and has no comma.
#' @param groupId The name of a group, as given to [setJobGroup()].
#' @param ... Lets a context from Spark 1.x come before the other arguments; see [sparkR.init()].
#' @return `getJobTags()` returns a list of strings. The others return `NULL`, invisibly.
#' @examples
#' sparkR.session()
#' addJobTag("daily")
#' addJobTag("slow")
#' removeJobTag("daily")
#' getJobTags()
#' clearJobTags()
#' sparkR.session.stop()
#' @concept Sessions and settings
#' @export
addJobTag <- function(tag) set_job_tags(base::union(job_tags(), check_tag(tag)))

#' @description `removeJobTag()` takes one tag out of that set.
#' @rdname addJobTag
#' @export
removeJobTag <- function(tag) set_job_tags(setdiff(job_tags(), check_tag(tag)))

#' @description `getJobTags()` lists the tags.
#' @rdname addJobTag
#' @export
getJobTags <- function() as.list(job_tags())

#' @description `clearJobTags()` removes all tags.
#' @rdname addJobTag
#' @export
clearJobTags <- function() set_job_tags(NULL)

#' @description `cancelJobsWithTag()` would cancel the running jobs that have a tag. It finds none,
#'   since R waits for each job to end. Press Ctrl-C to cancel the job that is running.
#' @rdname addJobTag
#' @export
cancelJobsWithTag <- function(tag) {
  check_tag(tag)
  invisible()
}

#' @description `cancelJobGroup()` finds no job to cancel in a group, for the same reason.
#' @rdname addJobTag
#' @export
cancelJobGroup <- function(groupId, ...) invisible()
