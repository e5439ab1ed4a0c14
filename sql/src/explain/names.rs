//! What users call the columns and the sources of plans.
//!
//! A plan outlives the frames that it was built from, and a name inside it would change what the
//! optimiser takes for equal. So the names are kept here, by id, for the whole process. The ones
//! that have gone unused longest are forgotten, and a plan then shows how the column is computed.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use datafusion::logical_expr::LogicalPlan;
use serde::{Deserialize, Serialize};

use super::{Term, listed};
use crate::functions::{Typed, is_aggregate, is_scalar};
use crate::{Attribute, ColumnId};

/// Two generations of this many names take about 20 MiB.
const NAMES_IN_A_GENERATION: usize = 50_000;
/// Calls that have a place in generated names, and are not in the tables of functions.
const OTHER_CALLS: &str = "cast try_cast exists scalarsubquery listquery grouping grouping_id rand \
    randn random uuid shuffle input_file_name monotonically_increasing_id spark_partition_id \
    update_fields window_time";

/// How a column came by its name.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Naming {
    /// The user or the source gave it.
    Given(String),
    /// The user asked for the column, and its name only repeats its expression.
    Generated,
    /// The user did not ask for the column. This word serves where its expression cannot.
    Helper(String),
    /// It tells which of these grouping sets a copy of a row is for.
    GroupingSets(String),
    /// It counts the rows of this call of `range`.
    Range {
        /// The call.
        call: String,
        /// What to call the count, which is `id` itself if that goes up from 0 by 1.
        column: String,
    },
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Entry {
    naming: Option<Naming>,
    /// The table or alias that the column, or the source, goes by.
    table: Option<String>,
    /// Whether the column takes the name of the first one that is a copy of it.
    #[serde(skip)]
    awaits_name: bool,
}

#[derive(Default)]
struct Registry {
    recent: HashMap<ColumnId, Entry>,
    older: HashMap<ColumnId, Entry>,
}

impl Registry {
    fn lock() -> MutexGuard<'static, Self> {
        static REGISTRY: LazyLock<Mutex<Registry>> = LazyLock::new(Mutex::default);
        REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn entry(&mut self, id: ColumnId) -> &mut Entry {
        if self.recent.len() >= NAMES_IN_A_GENERATION {
            self.older = std::mem::take(&mut self.recent);
        }
        self.recent.entry(id).or_insert_with(|| self.older.remove(&id).unwrap_or_default())
    }

    fn find(&mut self, id: ColumnId) -> Option<Entry> {
        let is_known = self.recent.contains_key(&id) || self.older.contains_key(&id);
        is_known.then(|| self.entry(id).clone())
    }
}

/// The names of one plan's columns, by their fields. They travel with its job to the master.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Names(HashMap<String, Entry>);

impl Names {
    /// Adds what this process knows of a field.
    pub fn add(&mut self, field: &str) {
        if !self.0.contains_key(field)
            && let Some(id) = ColumnId::from_internal_name(field)
            && let Some(entry) = Registry::lock().find(id)
        {
            self.0.insert(field.into(), entry);
        }
    }

    /// How the column in a field is named, unless the optimiser has made it up.
    pub fn naming(&self, field: &str) -> Option<&Naming> {
        self.0.get(field)?.naming.as_ref()
    }

    /// The table or alias that tells the column from others of its name in a join.
    pub fn qualifier(&self, field: &str) -> Option<&str> {
        self.0.get(field)?.table.as_deref()
    }
}

/// Notes the name of a column that enters a plan, unless it has one.
pub fn note(column: &Attribute) {
    let naming = match column.name.strip_prefix('#') {
        _ if column.name.is_empty() => return,
        // The R package marks its own columns so.
        Some(word) => Naming::Helper(word.trim_end_matches(|c: char| c.is_ascii_digit()).into()),
        None if is_generated(&column.name) => Naming::Generated,
        None => Naming::Given(column.name.clone()),
    };
    Registry::lock().entry(column.id).naming.get_or_insert(naming);
}

/// Notes a column of `VALUES`, whose alias comes later if it has one.
pub(crate) fn note_placeholder(column: &Attribute) {
    let mut registry = Registry::lock();
    let entry = registry.entry(column.id);
    entry.naming = Some(Naming::Helper(column.name.clone()));
    entry.awaits_name = true;
}

/// Notes that a column is a copy of a field. The optimiser may drop the step that renames it.
pub(crate) fn note_copy(column: &Attribute, field: &str) {
    let Some(id) = ColumnId::from_internal_name(field) else { return };
    let mut registry = Registry::lock();
    let entry = registry.entry(id);
    if std::mem::take(&mut entry.awaits_name) && !column.name.is_empty() {
        let word = column.name.trim_start_matches('#');
        entry.naming = Some(Naming::Helper(word.into()));
    }
}

/// Notes a column that the resolver has made for its own ends.
pub(crate) fn note_as(column: &Attribute, naming: Naming) {
    Registry::lock().entry(column.id).naming = Some(naming);
}

/// Notes a column that holds an array first, and then each of its elements.
pub(crate) fn note_element(column: &Attribute) {
    let mut registry = Registry::lock();
    let entry = registry.entry(column.id);
    if matches!(entry.naming, None | Some(Naming::Given(_) | Naming::Generated)) {
        entry.naming = Some(Naming::Helper("element".into()));
        entry.awaits_name = true;
    }
}

/// Notes the column that tells grouping sets apart. Each set has the positions of its keys.
pub(crate) fn note_grouping_sets(column: &Attribute, sets: &[Vec<usize>], keys: &[Typed]) {
    let key = |&index: &usize| match &keys[index].name {
        name if is_generated(name) => format!("key {}", index + 1),
        name => Term::name(name).to_string(),
    };
    let set = |set: &Vec<usize>| format!("({})", listed(set.iter().map(key)));
    note_as(column, Naming::GroupingSets(listed(sets.iter().map(set))));
}

/// Notes the qualifiers of the columns that go into a join.
pub(crate) fn note_qualifiers<'a>(columns: impl IntoIterator<Item = &'a Attribute>) {
    let mut registry = Registry::lock();
    for column in columns {
        // The R package calls the steps of its queries and the sides of its joins so.
        let is_ours = |name: &str| name.starts_with(['_', '#']) || ["LHS", "RHS"].contains(&name);
        let qualifier = column.qualifier.last().filter(|name| !name.is_empty() && !is_ours(name));
        registry.entry(column.id).table = qualifier.cloned();
    }
}

/// Notes the name of a table or view, if its plan does no more than read a source.
pub fn note_table(mut plan: &LogicalPlan, name: &str) {
    let mut projections = 0;
    while let LogicalPlan::Projection(projection) = plan {
        plan = &projection.input;
        projections += 1;
    }
    let LogicalPlan::TableScan(scan) = plan else { return };
    let Some(id) = source_id(scan.table_name.table()) else { return };
    let mut registry = Registry::lock();
    let table = &mut registry.entry(id).table;
    // A view that computes columns does not take the name from the table below it.
    if table.is_none() || projections <= 1 {
        *table = Some(name.into());
    }
}

/// The name that [`note_table`] has for a source, whose own name ends in an internal one.
pub fn table_of(source: &str) -> Option<String> {
    Registry::lock().find(source_id(source)?)?.table
}

fn source_id(source: &str) -> Option<ColumnId> {
    ColumnId::from_internal_name(&source[source.find('#')?..])
}

/// Such a name holds its constants, and one of them may be a key.
fn is_generated(name: &str) -> bool {
    let is_call = |(end, _): (usize, &str)| {
        let word = name[..end].rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
        let word = word.unwrap_or_default().to_lowercase();
        is_scalar(&word) || is_aggregate(&word) || OTHER_CALLS.split(' ').any(|call| call == word)
    };
    (name.starts_with('(') && name.ends_with(')'))
        || name.starts_with("CASE WHEN ")
        || [" OVER (", " LIKE ", " INTERVAL '"].iter().any(|part| name.contains(part))
        || name.match_indices('(').any(is_call)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_generated_names_from_given_ones() {
        for name in ["(a + 1)", "sum(x)", "CAST(a AS INT)", "RANK() OVER (ORDER BY a)"] {
            assert!(is_generated(name), "{name}");
        }
        for name in ["city", "price (USD)", "price(USD)", "sum of sales", "größe(m)"] {
            assert!(!is_generated(name), "{name}");
        }
    }

    #[test]
    fn forgets_only_the_names_that_go_unused() {
        let mut registry = Registry::default();
        let used = ColumnId::fresh();
        let unused = ColumnId::fresh();
        registry.entry(used).table = Some("kept".into());
        registry.entry(unused);
        for count in 0..3 * NAMES_IN_A_GENERATION {
            registry.entry(ColumnId::fresh());
            if count % 1000 == 0 {
                registry.find(used);
            }
        }
        assert_eq!(registry.find(used).unwrap().table.unwrap(), "kept");
        assert!(registry.find(unused).is_none());
        assert!(registry.recent.len() + registry.older.len() <= 2 * NAMES_IN_A_GENERATION);
    }
}
