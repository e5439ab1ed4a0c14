\name{sparkr-session}
\alias{sparkR.session}
\alias{sparkR.session.stop}
\alias{sparkR.stop}
\alias{sparkR.init}
\alias{sparkRSQL.init}
\alias{sparkRHive.init}
\alias{sparkR.conf}
\alias{sparkR.version}
\alias{sparkR.uiWebUrl}
\alias{install.spark}
\alias{setLogLevel}
\alias{setCheckpointDir}
\alias{setJobDescription}
\alias{setJobGroup}
\alias{clearJobGroup}
\alias{setLocalProperty}
\alias{getLocalProperty}
\alias{cancelJobGroup}
\alias{addJobTag}
\alias{removeJobTag}
\alias{getJobTags}
\alias{clearJobTags}
\alias{cancelJobsWithTag}
\alias{setInterruptOnCancel}
\alias{spark.addFile}
\alias{spark.getSparkFiles}
\alias{spark.getSparkFilesRootDirectory}
\title{Sessions and Settings}
\description{
  A session is one application on a cluster, or on this machine's cores. The first function that
  needs one starts it.
}
\section{Functions}{
  \describe{
    \item{\code{sparkR.session(master = "", appName = "SparkR", sparkHome = Sys.getenv("SPARK_HOME"), sparkConfig = list(), sparkJars = "", sparkPackages = "", enableHiveSupport = TRUE, ...)}}{
      Starts a session, or changes the settings of the one that is open. \code{master} is
      \code{local}, \code{local[N]}, \code{local[*]}, \code{spark://HOST:PORT} or
      \code{embr://HOST:PORT}, and wins over the flag of \code{embr submit}. Jars and packages have no effect,
      and \code{sparkHome} is only recorded as \code{spark.home}. With the setting
      \code{spark.sql.repl.eagerEval.enabled} a frame prints its rows, within the limits
      \code{maxNumRows} and \code{truncate} of the same prefix.
    }
    \item{\code{sparkR.session.stop()},
          \code{sparkR.stop()}}{
      Ends the session and frees all that it held.
    }
    \item{\code{sparkR.init(master = "", appName = "SparkR", sparkHome = Sys.getenv("SPARK_HOME"), sparkEnvir = list(), sparkExecutorEnv = list(), sparkJars = "", sparkPackages = "")},
          \code{sparkRSQL.init(jsc = NULL)},
          \code{sparkRHive.init(jsc = NULL)}}{
      Start a session as in Spark 1.x. They give a context, which functions that took one still
      accept as their first argument.
    }
    \item{\code{sparkR.conf(key, defaultValue)}}{
      A named list of one setting, or of all.
    }
    \item{\code{sparkR.version()}}{
      The version of Spark whose behaviour embr follows.
    }
    \item{\code{sparkR.uiWebUrl()}}{
      \code{NA}, as a driver has no web page.
    }
    \item{\code{install.spark(hadoopVersion = "3", mirrorUrl = NULL, localDir = NULL, overwrite = FALSE)}}{
      Says that there is nothing to install.
    }
    \item{\code{setLogLevel(level)},
          \code{setCheckpointDir(directory)}}{
      Are recorded as settings. A driver logs only when \code{EMBR_LOG} is set, and checkpoints
      stay on the workers.
    }
    \item{\code{setJobDescription(value)},
          \code{setJobGroup(groupId, description, interruptOnCancel = FALSE)},
          \code{setInterruptOnCancel(interruptOnCancel)},
          \code{clearJobGroup(...)},
          \code{setLocalProperty(key, value)},
          \code{getLocalProperty(key)}}{
      Label the jobs that follow.
    }
    \item{\code{addJobTag(tag)},
          \code{removeJobTag(tag)},
          \code{getJobTags()},
          \code{clearJobTags()}}{
      Keep a set of tags, which \code{getJobTags} gives as a list.
    }
    \item{\code{cancelJobGroup(groupId, ...)},
          \code{cancelJobsWithTag(tag)}}{
      Find no job to cancel, since R waits for each job. Ctrl-C cancels the running one.
    }
    \item{\code{spark.addFile(path, recursive = FALSE)}}{
      Ships a file or folder to the functions of frames that are made later.
    }
    \item{\code{spark.getSparkFiles(fileName)},
          \code{spark.getSparkFilesRootDirectory()}}{
      Where added files are, on the driver or inside a function on a worker.
    }
  }
}
