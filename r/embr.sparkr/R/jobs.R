# Properties, groups and tags of the jobs that follow.

local_properties <- new.env(parent = emptyenv())

is_unset <- function(value) length(value) == 0L || (length(value) == 1L && is.na(value))

setLocalProperty <- function(key, value) {
  if (is_unset(key)) fail("a property needs a key")
  value <- if (!is_unset(value)) as.character(value)
  if (key == "spark.job.description") {
    embr::driver_request("describe_jobs", description = paste(value, collapse = " "))
  }
  local_properties[[as.character(key)]] <- value
  invisible()
}

getLocalProperty <- function(key) {
  if (is_unset(key)) fail("a property needs a key")
  local_properties[[as.character(key)]]
}

setJobDescription <- function(value) setLocalProperty("spark.job.description", value)

setInterruptOnCancel <- function(interruptOnCancel) {
  setLocalProperty("spark.job.interruptOnCancel", tolower(interruptOnCancel))
}

setJobGroup <- context_optional(function(groupId, description, interruptOnCancel = FALSE) {
  setLocalProperty("spark.jobGroup.id", groupId)
  setJobDescription(description)
  setInterruptOnCancel(interruptOnCancel)
})

clearJobGroup <- function(...) setJobGroup(NULL, NULL, NULL)

# ---- Tags, which Spark keeps in one property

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

getJobTags <- function() as.list(job_tags())
addJobTag <- function(tag) set_job_tags(base::union(job_tags(), check_tag(tag)))
removeJobTag <- function(tag) set_job_tags(setdiff(job_tags(), check_tag(tag)))
clearJobTags <- function() set_job_tags(NULL)

# ---- Cancelling. R waits for each job, so none is running when it gets to call these.

cancelJobGroup <- function(groupId, ...) invisible()

cancelJobsWithTag <- function(tag) {
  check_tag(tag)
  invisible()
}
