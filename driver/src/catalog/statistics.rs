//! `ANALYZE`. Its figures are there for `DESCRIBE` to show; plans go by the files themselves.

use std::collections::BTreeMap;

use datafusion::arrow::array::AsArray;
use embr_sql::ast::Expr;
use embr_sql::{Analysis, Column, Frame, PartitionSpec, SqlType, TableKey, quote_name};
use serde::{Deserialize, Serialize};

use super::Catalog;
use super::{Table, shown};
use crate::Result;
use crate::error::invalid;

/// What was found when a table was last analysed. A change to its rows discards this.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Statistics {
    bytes: u64,
    rows: Option<u64>,
    /// For each column that was analysed, its figures by the names that `DESCRIBE` gives them.
    pub columns: BTreeMap<String, Vec<(String, String)>>,
}

impl std::fmt::Display for Statistics {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes", self.bytes)?;
        self.rows.map_or(Ok(()), |rows| write!(f, ", {rows} rows"))
    }
}

impl Catalog<'_> {
    pub(super) async fn analyze_table(
        &self,
        key: TableKey,
        mut table: Table,
        partition: Option<PartitionSpec>,
        analysis: Analysis,
    ) -> Result<()> {
        if let Some(spec) = partition {
            let selector = self.selector(&table, &spec)?;
            if !spec.values.is_empty() {
                self.with_files(&table, move |table, storage| selector.required(table, storage))
                    .await?;
            }
        }
        let find = |name: &String| match table.columns.iter().find(|column| column.is_named(name)) {
            Some(column) => Ok(column),
            None => invalid!("{} has no column {name}", shown(&key)),
        };
        let columns: Vec<_> = match &analysis {
            Analysis::Columns(Some(names)) => names.iter().map(find).collect::<Result<_>>()?,
            Analysis::Columns(None) => table.columns.iter().collect(),
            Analysis::Size | Analysis::Rows => Vec::new(),
        };
        let found = self.files_of_table(&table).await?;
        let bytes = found.listing.files.iter().map(|file| file.file_size).sum();
        let earlier = table.statistics.clone().filter(|earlier| earlier.bytes == bytes);
        let mut statistics = earlier.unwrap_or(Statistics { bytes, ..Statistics::default() });
        if analysis != Analysis::Size {
            let frame = self.frame_of_table(&table).await?;
            self.measure(&frame, &columns, &mut statistics).await?;
        }
        table.statistics = Some(statistics);
        // The rows are as they were, so the table stays loaded and cached.
        self.with_warehouse(move |warehouse| warehouse.put(&key, &table)).await
    }

    /// Counts the rows and computes the figures of some columns, in one pass.
    async fn measure(
        &self,
        frame: &Frame,
        columns: &[&Column],
        statistics: &mut Statistics,
    ) -> Result<()> {
        let wanted = columns.iter().map(|column| figures(column)).collect::<Result<Vec<_>>>()?;
        let texts = wanted.iter().flatten().map(|(_, sql)| sql.as_str());
        let exprs = ["count(*)"].into_iter().chain(texts);
        let exprs = exprs.map(|sql| Expr::Sql(format!("string({sql})"))).collect();
        let batches = self.driver.collect(&self.driver.project(frame, exprs)?).await?;
        let row = batches.iter().filter(|batch| batch.num_rows() > 0).flat_map(|row| row.columns());
        let mut values = row.map(|cell| cell.as_string::<i32>().iter().next().flatten());
        statistics.rows = values.next().flatten().and_then(|rows| rows.parse().ok());
        for (column, figures) in columns.iter().zip(wanted) {
            let found = figures.into_iter().filter_map(|(name, _)| {
                Some((name.to_owned(), values.next().flatten()?.to_owned()))
            });
            statistics.columns.insert(column.field.name.clone(), found.collect());
        }
        Ok(())
    }
}

/// The name of each figure that a column has, and the aggregate that computes it.
fn figures(column: &Column) -> Result<Vec<(&'static str, String)>> {
    let name = quote_name(&column.field.name);
    let width = match &column.field.data_type {
        SqlType::String | SqlType::Binary => None,
        SqlType::Boolean => Some(1),
        SqlType::Decimal { precision, .. } => Some(if *precision <= 18 { 8 } else { 16 }),
        other => match other.to_arrow().primitive_width() {
            None => invalid!("the column {name} is {other}, which has no statistics"),
            width => width,
        },
    };
    let mut figures = vec![
        ("num_nulls", format!("count_if({name} IS NULL)")),
        ("distinct_count", format!("approx_count_distinct({name})")),
    ];
    match width {
        Some(width) => figures.extend([
            ("min", format!("min({name})")),
            ("max", format!("max({name})")),
            ("avg_col_len", width.to_string()),
            ("max_col_len", width.to_string()),
        ]),
        None => figures.extend([
            ("avg_col_len", format!("ceil(avg(length({name})))")),
            ("max_col_len", format!("max(length({name}))")),
        ]),
    }
    Ok(figures)
}
