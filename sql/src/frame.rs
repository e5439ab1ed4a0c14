//! A resolved plan and the identity of its columns.
//!
//! Spark allows duplicate names and resolves `a$id == b$id` by identity. DataFusion needs unique
//! names. So a plan's fields are named after a [`ColumnId`], and display names are held apart.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use datafusion::arrow::datatypes::Field;
use datafusion::common::Column;
use datafusion::logical_expr::{Expr, LogicalPlan};
use serde::{Deserialize, Serialize};

use crate::{Layout, Notes, SqlType, StructField};

/// The field in which a scan of files offers each row's file. It is in no frame's columns.
pub const INPUT_FILE: &str = "#file";

fn next_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The identity of a column, unique in this process.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ColumnId(u64);

impl ColumnId {
    /// An id that no other column has.
    pub fn fresh() -> Self {
        Self(next_id())
    }

    /// The name of this column's field in a DataFusion plan.
    pub fn internal_name(self) -> String {
        format!("#{}", self.0)
    }

    pub(crate) fn from_internal_name(name: &str) -> Option<Self> {
        name.strip_prefix('#')?.parse().ok().map(Self)
    }
}

/// The identity of a frame, unique in this process.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FrameId(u64);

/// One column of a frame.
#[derive(Debug, Clone)]
pub struct Attribute {
    /// What tells this column from others of the same name.
    pub id: ColumnId,
    /// The display name.
    pub name: String,
    /// The column's type.
    pub data_type: SqlType,
    /// Whether Spark would report the column as nullable.
    pub nullable: bool,
    /// The table or alias that may qualify the name.
    pub qualifier: Vec<String>,
    /// What the table that it comes from declares about it.
    pub notes: Arc<Notes>,
    pub(crate) origin: Origin,
}

/// What lets a reference find a column that had to be given a new id.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub former_ids: Vec<ColumnId>,
    /// The side of a self-join that the column came from.
    pub side: Option<Arc<Lineage>>,
    /// The column was selected twice, and this is the first one.
    pub copy_of: Option<ColumnId>,
}

/// The frames that a frame was derived from.
#[derive(Debug)]
pub(crate) struct Lineage {
    pub frame: FrameId,
    pub parents: Vec<Arc<Lineage>>,
}

impl Lineage {
    /// The fewest steps back to `frame`.
    pub fn distance(&self, frame: FrameId) -> Option<usize> {
        let mut level = vec![self];
        let mut seen = std::collections::HashSet::new();
        for steps in 0.. {
            if level.is_empty() || level.iter().any(|node| node.frame == frame) {
                return level.first().map(|_| steps);
            }
            level = level
                .iter()
                .flat_map(|node| &node.parents)
                .filter(|node| seen.insert(node.frame))
                .map(|node| &**node)
                .collect();
        }
        None
    }
}

impl Attribute {
    /// A new, unqualified column.
    pub fn fresh(field: StructField) -> Self {
        let StructField { name, data_type, nullable } = field;
        Self {
            id: ColumnId::fresh(),
            name,
            data_type,
            nullable,
            qualifier: Vec::new(),
            notes: Arc::default(),
            origin: Origin::default(),
        }
    }

    /// The same column under a new id. References to the old one still find it.
    pub(crate) fn renewed(&self) -> Self {
        let mut renewed = Self { id: ColumnId::fresh(), ..self.clone() };
        renewed.origin.former_ids.push(self.id);
        renewed.origin.copy_of = None;
        renewed
    }

    /// The field that holds this column in a DataFusion plan.
    pub fn internal_field(&self) -> Field {
        Field::new(self.id.internal_name(), self.data_type.to_arrow(), true)
    }

    /// The DataFusion expression that reads this column.
    pub fn to_expr(&self) -> Expr {
        Expr::Column(Column::new_unqualified(self.id.internal_name()))
    }

    /// The column as a schema shows it.
    pub fn to_field(&self) -> StructField {
        let name = self.name.clone();
        let data_type = self.data_type.clone();
        StructField { name, data_type, nullable: self.nullable }
    }
}

/// A lazy table. Cloning is cheap and keeps the identity.
///
/// The plan of a derived frame holds the plans of its inputs unchanged, which is how a cached
/// frame is found again inside later queries.
#[derive(Debug, Clone)]
pub struct Frame {
    pub(crate) lineage: Arc<Lineage>,
    pub(crate) plan: Arc<LogicalPlan>,
    columns: Arc<[Attribute]>,
    /// Columns that earlier steps left out, which a sort or filter may still use.
    pub(crate) dropped: Arc<[Attribute]>,
    /// The SQL text that it comes from, to show to the user.
    query: Option<Arc<str>>,
    layout: Option<Arc<Layout>>,
}

impl Frame {
    /// A frame over a source whose fields are the columns' [`Attribute::internal_field`]s.
    pub fn new(plan: LogicalPlan, columns: Vec<Attribute>) -> Self {
        Self::derived(Arc::new(plan), columns, Vec::new(), &[])
    }

    pub(crate) fn derived(
        plan: Arc<LogicalPlan>,
        columns: Vec<Attribute>,
        dropped: Vec<Attribute>,
        inputs: &[Frame],
    ) -> Self {
        let parents = inputs.iter().map(|input| input.lineage.clone()).collect();
        let lineage = Arc::new(Lineage { frame: FrameId(next_id()), parents });
        Self {
            lineage,
            plan,
            columns: columns.into(),
            dropped: dropped.into(),
            query: inputs.iter().find_map(Self::query),
            layout: None,
        }
    }

    /// The SQL text that this frame, or one that it is derived from, was resolved from.
    pub fn query(&self) -> Option<Arc<str>> {
        self.query.clone()
    }

    /// The same frame, noted as coming from this SQL text.
    pub fn with_query(self, query: Option<Arc<str>>) -> Self {
        Self { query, ..self }
    }

    /// The files that this frame reads, if it is nothing more than that.
    pub fn layout(&self) -> Option<&Layout> {
        self.layout.as_deref()
    }

    /// The same frame, noted as being all that is at the option `path` of this layout.
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout: Some(Arc::new(layout)), ..self }
    }

    /// The same frame, with these notes on its columns.
    pub(crate) fn with_notes(self, notes: impl IntoIterator<Item = Arc<Notes>>) -> Self {
        let noted = |(column, notes): (&Attribute, _)| Attribute { notes, ..column.clone() };
        let columns = self.columns.iter().zip(notes).map(noted).collect();
        Self { columns, ..self }
    }

    /// The columns as a table of these rows would declare them.
    pub fn declared_columns(&self) -> Vec<crate::Column> {
        let declared = |column: &Attribute| crate::Column {
            field: StructField::new(&column.name, column.data_type.clone()),
            notes: Notes::clone(&column.notes),
        };
        self.columns.iter().map(declared).collect()
    }

    /// The identity that column references carry.
    pub fn id(&self) -> FrameId {
        self.lineage.frame
    }

    /// The plan. It has one field for each of [`Self::columns`], in order.
    pub fn plan(&self) -> &LogicalPlan {
        &self.plan
    }

    /// The columns, in order.
    pub fn columns(&self) -> &[Attribute] {
        &self.columns
    }
}
