\name{sparkr-catalog}
\alias{createOrReplaceTempView}
\alias{registerTempTable}
\alias{dropTempView}
\alias{dropTempTable}
\alias{tableToDF}
\alias{saveAsTable}
\alias{insertInto}
\alias{cacheTable}
\alias{uncacheTable}
\alias{clearCache}
\alias{refreshTable}
\alias{tables}
\alias{tableNames}
\alias{listTables}
\alias{listColumns}
\alias{listDatabases}
\alias{listCatalogs}
\alias{listFunctions}
\alias{getTable}
\alias{getDatabase}
\alias{getFunc}
\alias{tableExists}
\alias{databaseExists}
\alias{functionExists}
\alias{currentDatabase}
\alias{setCurrentDatabase}
\alias{currentCatalog}
\alias{setCurrentCatalog}
\alias{createTable}
\alias{createExternalTable}
\alias{recoverPartitions}
\alias{refreshByPath}
\title{Views, Tables and Databases}
\description{
  The catalog lasts as long as the session.
}
\section{Functions}{
  \describe{
    \item{\code{createOrReplaceTempView(x, viewName)},
          \code{registerTempTable(x, tableName)},
          \code{dropTempView(viewName)},
          \code{dropTempTable(tableName)}}{
      Name a frame for SQL, and forget the name.
    }
    \item{\code{tableToDF(tableName)}}{
      A table or view as a frame.
    }
    \item{\code{saveAsTable(df, tableName, source = NULL, mode = "error", ...)},
          \code{insertInto(x, tableName, overwrite = FALSE)}}{
      Write Parquet files into \code{spark.sql.warehouse.dir}, which the workers must share.
    }
    \item{\code{cacheTable(tableName)},
          \code{uncacheTable(tableName)},
          \code{clearCache()},
          \code{refreshTable(tableName)}}{
      Cache by name, and free caches.
    }
    \item{\code{tables(databaseName = NULL)},
          \code{tableNames(databaseName = NULL)},
          \code{listTables(databaseName = NULL)},
          \code{listColumns(tableName, databaseName = NULL)},
          \code{listDatabases()},
          \code{listCatalogs()},
          \code{listFunctions(databaseName = NULL)}}{
      List what there is.
    }
    \item{\code{getTable(tableName)},
          \code{getDatabase(databaseName)},
          \code{getFunc(functionName)},
          \code{tableExists(tableName)},
          \code{databaseExists(databaseName)},
          \code{functionExists(functionName)}}{
      Look one thing up.
    }
    \item{\code{currentDatabase()},
          \code{setCurrentDatabase(databaseName)},
          \code{currentCatalog()},
          \code{setCurrentCatalog(catalogName)}}{
      Where names without a database are found.
    }
    \item{\code{createTable(tableName, path = NULL, source = NULL, schema = NULL, ...)},
          \code{createExternalTable(tableName, path = NULL, source = NULL, schema = NULL, ...)}}{
      Makes a table, over existing files if there is a \code{path}, and gives its frame.
    }
    \item{\code{recoverPartitions(tableName)},
          \code{refreshByPath(path)}}{
      Never needed, since a table's files are listed whenever it is named.
    }
  }
}
