//! A source as a frame.

use std::sync::Arc;

use async_trait::async_trait;
use datafusion::arrow::array::AsArray;
use datafusion::arrow::datatypes::{Schema, SchemaRef};
use datafusion::catalog::{Session, TableProvider};
use datafusion::common::tree_node::{Transformed, TransformedResult, TreeNodeRecursion};
use datafusion::common::{Column, DFSchema};
use datafusion::datasource::{provider_as_source, source_as_provider};
use datafusion::error::Result;
use datafusion::logical_expr::utils::conjunction;
use datafusion::logical_expr::{
    Expr, LogicalPlan, LogicalPlanBuilder, TableProviderFilterPushDown, TableScan, TableType,
};
use datafusion::physical_plan::ExecutionPlan;
use embr_connectors::cassandra;
use embr_connectors::files::{FileRange, Skips};
use embr_connectors::formats::Files;
use embr_connectors::rows::{Range, Selection, Size, batch};
use embr_sql::explain::{note, table_of};
use embr_sql::{Attribute, ColumnId, Frame, INPUT_FILE, SqlType, StructField};

use super::seal;
use super::source_label::label;
use crate::operators::{AnyOperator, Origin, Scan, SourceLabel, Split, labels};

/// Rows that workers can read, one partition for each split.
#[derive(Debug, Clone)]
pub struct Source {
    /// The columns.
    pub fields: Vec<StructField>,
    /// The partitions; at least one, unless the origin makes its own.
    pub splits: Vec<Split>,
    /// What it takes to read them.
    pub origin: Origin,
    /// An estimate.
    pub size: Size,
}

impl Source {
    /// A new frame over this source.
    pub fn into_frame(self) -> Result<Frame> {
        let columns: Vec<_> = self.fields.iter().cloned().map(Attribute::fresh).collect();
        columns.iter().for_each(note);
        let name = format!("source{}", ColumnId::fresh().internal_name());
        // Positions keep apart the names that a user may repeat.
        let fields = self.fields.iter().enumerate();
        let fields =
            fields.map(|(i, field)| field.to_arrow().with_name(format!("{}_{i}", field.name)));
        let file = matches!(self.origin, Origin::Files(_))
            .then(|| StructField::new(INPUT_FILE, SqlType::String).to_arrow());
        let schema = Arc::new(Schema::new(fields.chain(file).collect::<Vec<_>>()));
        let renamed = schema.fields().iter().zip(&columns).map(|(field, column)| {
            Expr::Column(Column::new_unqualified(field.name())).alias(column.id.internal_name())
        });
        let table = provider_as_source(Arc::new(SourceTable {
            name: name.clone(),
            source: self,
            schema: schema.clone(),
        }));
        let scan =
            LogicalPlanBuilder::scan(datafusion::common::TableReference::bare(name), table, None)?;
        Ok(Frame::new(scan.project(renamed.collect::<Vec<_>>())?.build()?, columns))
    }
}

/// The plan with the session's skips in each source of files. As in Spark, the settings count as
/// they are when a frame runs, and not when it was made.
pub fn with_default_skips(plan: LogicalPlan, defaults: Skips) -> Result<LogicalPlan> {
    if !defaults.any() {
        return Ok(plan);
    }
    let rewrite = |node: LogicalPlan| {
        let LogicalPlan::TableScan(mut scan) = node else { return Ok(Transformed::no(node)) };
        let provider = source_as_provider(&scan.source)?;
        let Some(mut table) = provider.downcast_ref::<SourceTable>().cloned() else {
            return Ok(Transformed::no(LogicalPlan::TableScan(scan)));
        };
        for split in &mut table.source.splits {
            if let Split::Files(ranges) = split {
                ranges.iter_mut().for_each(|range| range.skips = range.skips.or(defaults));
            }
        }
        scan.source = provider_as_source(Arc::new(table));
        Ok(Transformed::yes(LogicalPlan::TableScan(scan)))
    };
    plan.transform_up_with_subqueries(rewrite).data()
}

/// What a logical scan reads, if that is a [`Source`].
pub(crate) fn scanned(scan: &TableScan) -> Option<(SourceLabel, Origin, Selection)> {
    let provider = source_as_provider(&scan.source).ok()?;
    let table = provider.downcast_ref::<SourceTable>()?;
    let wanted = table.selection(scan.projection.as_ref(), &scan.filters, scan.fetch);
    let origin =
        table.narrowed(&scan.filters).map_or_else(|| table.source.origin.clone(), |own| own.0);
    Some((table.label(&table.source.splits), origin, wanted))
}

/// Whether any source of a plan is this table, or a view of it.
pub fn reads_cassandra(plan: &LogicalPlan, table: &cassandra::Table) -> Result<bool> {
    let mut is_read = false;
    plan.apply_with_subqueries(|node| {
        if let LogicalPlan::TableScan(scan) = node
            && let Some((_, Origin::Cassandra { query, .. }, _)) = scanned(scan)
        {
            is_read |= query.reads(table);
        }
        Ok(TreeNodeRecursion::Continue)
    })?;
    Ok(is_read)
}

#[derive(Debug, Clone)]
struct SourceTable {
    /// Unique in this process.
    name: String,
    source: Source,
    schema: SchemaRef,
}

impl SourceTable {
    fn label(&self, read: &[Split]) -> SourceLabel {
        label(table_of(&self.name), &self.source.origin, &self.source.splits, read)
    }

    fn selection(
        &self,
        projection: Option<&Vec<usize>>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> Selection {
        let all = || (0..self.schema.fields().len()).collect();
        Selection {
            fields: self.source.fields.clone(),
            projection: projection.cloned().unwrap_or_else(all),
            ranges: filters.iter().filter_map(|filter| Range::of(filter, &self.schema)).collect(),
            limit: limit.filter(|_| filters.is_empty()),
        }
    }

    /// For Cassandra: the query with the filters that it can use, and its splits.
    fn narrowed(&self, filters: &[Expr]) -> Option<(Origin, Vec<Split>)> {
        let Origin::Cassandra { login, query } = &self.source.origin else { return None };
        let (query, parts) = query.narrowed(filters, &self.schema);
        let splits = parts.into_iter().map(Split::Cassandra).collect();
        Some((Origin::Cassandra { login: login.clone(), query }, splits))
    }

    /// The partition columns and the file's name.
    fn constant_schema(&self, files: &Files) -> Schema {
        Schema::new(self.schema.fields()[self.source.fields.len() - files.keys..].to_vec())
    }

    fn prunes(&self, filter: &Expr) -> bool {
        let files = match &self.source.origin {
            Origin::Files(files) => files,
            Origin::Cassandra { query, .. } => return query.can_use(filter, &self.schema),
            _ => return false,
        };
        let constants = self.constant_schema(files);
        let is_plain = !filter.is_volatile() && !filter.contains_outer();
        is_plain
            && filter.any_column_refs()
            && filter.column_refs().iter().all(|column| constants.index_of(column.name()).is_ok())
    }

    /// The splits without the files whose partition values fail the filters.
    fn pruned(&self, session: &dyn Session, filters: &[Expr]) -> Result<Vec<Split>> {
        let test = conjunction(filters.iter().filter(|filter| self.prunes(filter)).cloned());
        let (Origin::Files(files), Some(test)) = (&self.source.origin, test) else {
            return Ok(self.source.splits.clone());
        };
        let schema = Arc::new(self.constant_schema(files));
        let test = session.create_physical_expr(test, &DFSchema::try_from(schema.clone())?)?;
        let mut splits = Vec::new();
        for split in &self.source.splits {
            let Split::Files(ranges) = split else { continue };
            let rows = batch(
                &schema,
                files.constants(&self.source.fields, &ranges.iter().collect::<Vec<_>>())?,
                ranges.len(),
            )?;
            let passes = test.evaluate(&rows)?.into_array(ranges.len())?;
            let kept =
                ranges.iter().zip(passes.as_boolean()).filter(|(_, passes)| *passes == Some(true));
            let kept: Vec<FileRange> = kept.map(|(range, _)| range.clone()).collect();
            splits.extend((!kept.is_empty()).then_some(Split::Files(kept)));
        }
        Ok(if splits.is_empty() { vec![Split::Files(Vec::new())] } else { splits })
    }
}

#[async_trait]
impl TableProvider for SourceTable {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn table_type(&self) -> TableType {
        TableType::Base
    }

    fn supports_filters_pushdown(
        &self,
        filters: &[&Expr],
    ) -> Result<Vec<TableProviderFilterPushDown>> {
        let has_ranges = match &self.source.origin {
            Origin::Files(files) => files.format.abilities().stores_columns,
            origin => matches!(origin, Origin::Database { .. }),
        };
        let support = |filter: &&Expr| match self.prunes(filter)
            || (has_ranges && Range::of(filter, &self.schema).is_some())
        {
            true => TableProviderFilterPushDown::Inexact,
            false => TableProviderFilterPushDown::Unsupported,
        };
        Ok(filters.iter().map(support).collect())
    }

    async fn scan(
        &self,
        session: &dyn Session,
        projection: Option<&Vec<usize>>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let Source { origin, size, .. } = &self.source;
        let wanted = self.selection(projection, filters, limit);
        let schema = self.schema.project(&wanted.projection)?;
        let (origin, splits) = match self.narrowed(filters) {
            Some(narrowed) => narrowed,
            None => (origin.clone(), self.pruned(session, filters)?),
        };
        let label = self.label(&splits);
        let scan = Scan { label, wanted, origin, size: size.clone() };
        seal(AnyOperator::Scan(Box::new(scan)).over(labels(splits)?)?, &schema)
    }
}
