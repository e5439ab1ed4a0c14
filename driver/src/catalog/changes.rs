//! Makes, fills and drops the tables of the warehouse.

use embr_engine::sinks::Replace;
use embr_engine::sources::source_name;
use embr_engine::{Options, WriteFiles};
use embr_sql::ast::Expr;
use embr_sql::{Attribute, Frame, Layout, SqlType, StructField, TableKey};

use super::{Store, Table};
use crate::driver::Driver;
use crate::error::{invalid, unsupported};
use crate::read::Read;
use crate::write::{Write, split_keys};
use crate::{Result, SaveMode};

/// Rows for a table, as `INSERT` gives them.
#[derive(Default)]
pub(crate) struct Insertion {
    /// The table's columns that the rows fill, unless those are all that are not fixed.
    pub columns: Option<Vec<String>>,
    /// The partition columns that have one value.
    pub fixed: Vec<(String, String)>,
    pub overwrite: bool,
}

/// Of a table's options, those that its writer has too.
const WRITER_OPTIONS: &str = "header sep delimiter quote escape nullvalue dateformat timestampformat compression \
    encoding charset timezone quoteall maxrecordsperfile ignoreleadingwhitespace ignoretrailingwhitespace escapeformulas";

fn same(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase()
}

fn shown((database, name): &TableKey) -> String {
    format!("`{database}`.`{name}`")
}

impl Driver {
    async fn existing(&self, key: &TableKey) -> Result<Option<Table>> {
        let key = key.clone();
        self.with_warehouse(move |warehouse| {
            warehouse.check_database(&key.0).and_then(|()| warehouse.table(&key, true))
        })
        .await
    }

    async fn register(&self, key: TableKey, table: Table) -> Result<()> {
        let named = key.clone();
        self.with_warehouse(move |warehouse| warehouse.put(&named, &table)).await?;
        self.forget_table(key).await
    }

    /// A new table without its columns. The option `path` makes it external.
    fn new_table(&self, key: &TableKey, layout: Layout) -> Result<Table> {
        let (format, warehouse, mut options) =
            (self.format_or_default(layout.format), self.warehouse()?, layout.options);
        if source_name(&format)? == "jdbc" {
            return unsupported(
                "a stored table over a database, which would keep its password (use a temporary view),",
            );
        }
        let path =
            options.extract_if(.., |name, _| same(name, "path")).next().map(|(_, path)| path);
        let location = path
            .as_ref()
            .map_or_else(|| warehouse.folder(key), |path| self.locate(&warehouse.storage, path))?;
        Ok(Table {
            format,
            location: Some(location),
            is_managed: path.is_none(),
            options,
            partition_by: layout.partition_by,
            ..Table::default()
        })
    }

    pub async fn save_table(&self, frame: &Frame, key: TableKey, write: Write) -> Result<()> {
        let existing = self.existing(&key).await?;
        match (&existing, write.mode) {
            (Some(_), SaveMode::Ignore) => return Ok(()),
            (Some(_), SaveMode::Error) => invalid!("the table {} already exists", shown(&key)),
            (Some(table), _) if table.view.is_some() => {
                invalid!("{} is a view, and not a table", shown(&key))
            }
            (Some(table), SaveMode::Append) => {
                let has_keys = write.partition_by.is_empty()
                    || same(&write.partition_by.join("/"), &table.partition_by.join("/"));
                let has_format = source_name(write.format.as_ref().unwrap_or(&table.format))?
                    == source_name(&table.format)?;
                let has_options = write.options.iter().all(|(name, value)| {
                    same(name, "path") || table.options.get(name) == Some(value)
                });
                if !(has_keys && has_format && has_options)
                    || frame.columns().len() != table.fields.len()
                {
                    invalid!(
                        "rows for {} must have its {} columns, its format ({}), its partitions and its options",
                        shown(&key),
                        table.fields.len(),
                        table.format
                    );
                }
                let columns =
                    Some(frame.columns().iter().map(|column| column.name.clone()).collect());
                return self
                    .insert(frame, key, Insertion { columns, ..Insertion::default() })
                    .await;
            }
            _ => {}
        }
        let layout = Layout {
            columns: None,
            format: write.format,
            options: write.options,
            partition_by: write.partition_by,
        };
        let mut table = self.new_table(&key, layout)?;
        let (data, keys) = split_keys(frame, &table.partition_by)?;
        table.partition_by = keys.iter().map(|key| key.name.clone()).collect();
        table.fields = data.iter().chain(&keys).map(Attribute::to_field).collect();
        let replace = match write.mode {
            SaveMode::Overwrite => Replace::Folder(String::new()),
            SaveMode::Append if !table.is_managed => Replace::Nothing,
            _ => Replace::Absent,
        };
        let options = Options::new(&table.format, &table.options);
        let Some(location) = table.location.clone() else { invalid!("a table needs a location") };
        self.write_files(frame, &table.format, options, &table.partition_by, location, replace)
            .await?;
        self.register(key, table).await
    }

    /// A table over files that exist, or an empty one.
    pub async fn create_table(
        &self,
        key: TableKey,
        mut layout: Layout,
        if_absent: bool,
    ) -> Result<()> {
        match self.existing(&key).await? {
            Some(_) if if_absent => return Ok(()),
            Some(_) => invalid!("the table {} already exists", shown(&key)),
            None => {}
        }
        let (columns, storage) = (layout.columns.take(), self.storage()?);
        let mut table = self.new_table(&key, layout)?;
        let Some(location) = table.location.clone() else { invalid!("a table needs a location") };
        let (probed, is_declared) = (location.clone(), columns.is_some());
        let prepare = move |_: &mut super::Warehouse| {
            if is_declared && storage.entry(&probed)?.is_none() {
                storage.make_folder(&probed)?;
            }
            Ok(storage
                .entry(&probed)?
                .map(|_| embr_engine::sources::Lookup::default().list(&storage, &[probed]))
                .transpose()?)
        };
        let listing = self.with_warehouse(prepare).await?.unwrap_or_default();
        if table.is_managed && (!listing.files.is_empty() || !is_declared) {
            invalid!(
                "a table without a location needs its columns, and its folder {location} must be empty"
            );
        } else if table.partition_by.is_empty() {
            table.partition_by = listing.keys;
        }
        let read = Read {
            format: Some(table.format.clone()),
            paths: vec![location.url()],
            options: table.options.clone(),
            ..Read::default()
        };
        let frame = match columns {
            Some(fields) => self.empty_frame(fields)?,
            None => self.read(read).await?,
        };
        let (data, keys) = split_keys(&frame, &table.partition_by)?;
        table.fields = data.iter().chain(&keys).map(Attribute::to_field).collect();
        self.register(key, table).await
    }

    pub async fn create_view(
        &self,
        key: TableKey,
        query: String,
        replace: bool,
        if_absent: bool,
    ) -> Result<()> {
        match self.existing(&key).await? {
            Some(_) if if_absent => Ok(()),
            Some(table) if !replace || table.view.is_none() => {
                invalid!("{} already exists", shown(&key))
            }
            _ => {
                let view = Some((query, self.sql.lock().database.clone()));
                self.register(key, Table { view, ..Table::default() }).await
            }
        }
    }

    async fn table_to_fill(&self, key: &TableKey) -> Result<Table> {
        match self.existing(key).await? {
            Some(table) if table.view.is_none() => Ok(table),
            Some(_) => invalid!("{} is a view, and not a table", shown(key)),
            None => Err(crate::Error::Sql(format!("the table {} cannot be found", shown(key)))),
        }
    }

    pub async fn truncate(&self, key: TableKey) -> Result<()> {
        let table = self.table_to_fill(&key).await?;
        if !table.is_managed {
            invalid!("{} is an external table, which cannot be truncated", shown(&key));
        }
        self.with_warehouse(move |warehouse| {
            Ok(table.location.iter().try_for_each(|folder| warehouse.storage.remove(folder))?)
        })
        .await?;
        self.forget_table(key).await
    }

    pub async fn insert(
        &self,
        rows: &Frame,
        key: TableKey,
        Insertion { columns, fixed, overwrite }: Insertion,
    ) -> Result<()> {
        let table = self.table_to_fill(&key).await?;
        let fixed_value = |name: &str| {
            fixed.iter().find(|(key, _)| same(key, name)).map(|(_, value)| value.as_str())
        };
        let leading: Vec<_> = table
            .partition_by
            .iter()
            .map_while(|key| Some(WriteFiles::folder_name(key, Some(fixed_value(key)?))))
            .collect();
        if leading.len() != fixed.len() {
            invalid!(
                "PARTITION can fix only the first of the partition columns [{}]",
                table.partition_by.join(", ")
            );
        }
        let open = table
            .fields
            .iter()
            .filter(|field| fixed_value(&field.name).is_none())
            .map(|field| field.name.clone());
        let names = columns.unwrap_or_else(|| open.collect());
        if names.len() != rows.columns().len() {
            invalid!(
                "{} takes {} columns here, but the rows have {}",
                shown(&key),
                names.len(),
                rows.columns().len()
            );
        } else if let Some(name) =
            names.iter().find(|name| !table.fields.iter().any(|field| same(&field.name, name)))
        {
            invalid!("{} has no column {name}", shown(&key));
        }
        let value = |field: &StructField| match (
            names.iter().position(|name| same(name, &field.name)),
            fixed_value(&field.name),
        ) {
            (Some(index), None) => match &rows.columns()[index] {
                column
                    if column.data_type == SqlType::String
                        && field.data_type != SqlType::String =>
                {
                    invalid!(
                        "the column {} is {}, but the rows have strings for it; cast them first",
                        field.name,
                        field.data_type
                    )
                }
                column => Ok(stored(Expr::Column(column.id), field)),
            },
            (_, value) => Ok(stored(
                value.map_or(Expr::Literal(embr_sql::ast::Literal::Null), Expr::string),
                field,
            )),
        };
        let rows = self.project(rows, table.fields.iter().map(value).collect::<Result<_>>()?)?;
        let mut options = table.options.clone();
        options.retain(|name, _| WRITER_OPTIONS.split_whitespace().any(|known| same(known, name)));
        let mut options = Options::new(&table.format, &options);
        let replace = if overwrite {
            self.overwritten(&mut options, &table.partition_by, leading.join("/"))?
        } else {
            Replace::Nothing
        };
        let Some(location) = table.location else { invalid!("a table needs a location") };
        self.write_files(&rows, &table.format, options, &table.partition_by, location, replace)
            .await?;
        self.forget_table(key).await
    }

    pub async fn drop_table(
        &self,
        key: TableKey,
        is_view: Option<bool>,
        if_exists: bool,
    ) -> Result<()> {
        let named = key.clone();
        let remove = move |warehouse: &mut super::Warehouse| match warehouse.table(&named, false)? {
            Some(table) if is_view.is_some_and(|is_view| is_view != table.view.is_some()) => {
                invalid!(
                    "{} is a {1}; use DROP {1}",
                    shown(&named),
                    if table.view.is_some() { "VIEW" } else { "TABLE" }
                )
            }
            Some(table) => warehouse.drop_table(&named, &table),
            None if if_exists => Ok(()),
            None => Err(crate::Error::Sql(format!(
                "the table or view {} cannot be found",
                shown(&named)
            ))),
        };
        let probed = key.clone();
        if if_exists && self.with_store(move |store| store.table(&probed, false)).await?.is_none() {
            return Ok(());
        }
        self.with_warehouse(remove).await?;
        self.forget_table(key).await
    }
}

/// A value in a column's type. One that does not fit is an error, and is not stored as null.
fn stored(value: Expr, field: &StructField) -> Expr {
    let cast =
        Expr::Cast { expr: Box::new(value.clone()), to: field.data_type.clone(), is_try: true };
    let is_lost =
        Expr::call("and", [Expr::call("isnotnull", [value]), Expr::call("isnull", [cast.clone()])]);
    let error = Expr::call(
        "raise_error",
        [Expr::string(format!(
            "a value does not fit the column {} of type {}",
            field.name, field.data_type
        ))],
    );
    Expr::call("if", [is_lost, error, cast]).alias(&field.name)
}
