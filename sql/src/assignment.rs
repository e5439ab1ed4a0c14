//! Values on their way into and out of a table's columns: casts, lengths and defaults.

use std::sync::Arc;

use itertools::Itertools;

use crate::ast::{Expr, Literal, Relation};
use crate::error::{bail, unsupported};
use crate::functions::Value;
use crate::resolve::Resolver;
use crate::settings::{CHAR_AS_VARCHAR, NULL_DEFAULTS, STORE_ASSIGNMENT};
use crate::{Column, Frame, Insertion, Length, Result, SqlSession, SqlType, quote_text};

const NULL: Expr = Expr::Literal(Literal::Null);

impl SqlSession {
    /// The frame with the notes of `columns`, which are its own in order. Files may hold shorter
    /// text than a `CHAR` column has, so that is padded.
    pub fn declared(&self, frame: Frame, columns: &[Column]) -> Result<Frame> {
        let pads = |column: &Column| column.notes.length.padding() != Length::Any;
        let mut frame = frame;
        if columns.iter().any(pads) {
            let exprs = frame.columns().iter().zip(columns).map(|(own, column)| {
                let length = column.notes.length.padding();
                each_string(Expr::Column(own.id), &own.data_type, &length, 0, &padded)
                    .alias(&own.name)
            });
            let padded = self.project(&frame, exprs.collect())?;
            frame = match frame.layout() {
                Some(layout) => padded.with_layout(layout.clone()),
                None => padded,
            };
        }
        Ok(frame.with_notes(columns.iter().map(|column| Arc::new(column.notes.clone()))))
    }

    /// The rows of an `INSERT`, as all the columns of `table`.
    pub fn assigned(
        &self,
        rows: &Frame,
        table: &str,
        columns: &[Column],
        insertion: &Insertion,
    ) -> Result<Frame> {
        let fixed = |column: &Column| {
            let mut values = insertion.partition.values.iter();
            values.find(|(name, _)| column.is_named(name)).map(|(_, value)| value)
        };
        let names: Vec<&String> = match &insertion.columns {
            Some(names) => names.iter().collect(),
            None if insertion.by_name => rows.columns().iter().map(|given| &given.name).collect(),
            None => {
                let open = columns.iter().filter(|column| fixed(column).is_none());
                open.map(|column| &column.field.name).collect()
            }
        };
        if names.len() != rows.columns().len() {
            bail!(
                "{table} takes {} columns here, but the rows have {}",
                names.len(),
                rows.columns().len()
            );
        } else if let Some(name) = names.iter().duplicates_by(|name| name.to_lowercase()).next() {
            bail!("the column {name} is given twice");
        } else if let Some(name) =
            names.iter().find(|name| !columns.iter().any(|column| column.is_named(name)))
        {
            bail!("{table} has no column {name}");
        }
        let value = |column: &Column| {
            let name = &column.field.name;
            match (names.iter().position(|name| column.is_named(name)), fixed(column)) {
                (Some(_), Some(_)) => bail!("the column {name} has its value from PARTITION"),
                (Some(index), None) => {
                    let given = &rows.columns()[index];
                    if insertion.by_name
                        && !has_same_members(&given.data_type, &column.field.data_type)
                    {
                        bail!(
                            "the structs for the column {name} must have the members of {}, in that order",
                            column.type_name()
                        );
                    }
                    self.converted(Expr::Column(given.id), &given.data_type, column)
                }
                (None, Some(text)) => Ok(checked(text.clone().map_or(NULL, Expr::string), column)),
                (None, None) => Ok(checked(self.default_for(column)?, column)),
            }
        };
        let stored = |column: &Column| Ok(fitted(value(column)?, column).alias(&column.field.name));
        self.project(rows, columns.iter().map(stored).collect::<Result<_>>()?)
    }

    /// The columns of a new table that starts with these rows, and the rows as it stores them.
    pub fn first_rows(&self, rows: &Frame) -> Result<(Vec<Column>, Frame)> {
        let mut columns = rows.declared_columns();
        self.admit_columns(&mut columns)?;
        if columns.iter().all(|column| column.notes.length == Length::Any) {
            return Ok((columns, rows.clone()));
        }
        let exprs = rows.columns().iter().zip(&columns);
        let exprs =
            exprs.map(|(own, column)| fitted(Expr::Column(own.id), column).alias(&own.name));
        let rows = self.project(rows, exprs.collect())?;
        Ok((columns, rows))
    }

    /// Checks columns that a table is about to get, and gives them the types that it will have.
    pub fn admit_columns(&self, columns: &mut [Column]) -> Result<()> {
        for column in columns {
            if column.field.data_type == SqlType::CalendarInterval {
                bail!("the column {} needs the units of its interval", column.field.name);
            }
            if CHAR_AS_VARCHAR.is_on(&self.settings) {
                column.notes.length = column.notes.length.unpadded();
            }
            self.frozen_default(column)?;
        }
        Ok(())
    }

    /// A column's default as SQL that gives later what it gives now, unless that is null.
    pub fn frozen_default(&self, column: &Column) -> Result<Option<String>> {
        let Some(default) = &column.notes.default else { return Ok(None) };
        let data_type = &column.field.data_type;
        let stored = fitted(checked(Expr::Sql(default.clone()), column), column);
        let value = self.constant(&stored, data_type).or_else(|cause| {
            bail!("{default} cannot be the default of the column {}: {cause}", column.field.name)
        })?;
        Ok(match data_type {
            _ if value.is_null() => None,
            SqlType::Date => Some(format!("date_from_unix_date({})", value.int())),
            SqlType::Timestamp => Some(format!("timestamp_micros({}L)", value.int())),
            SqlType::String | SqlType::TimestampNtz => {
                Some(quote_text(self.constant(&stored, &SqlType::String)?.text()))
            }
            _ => Some(default.clone()),
        })
    }

    /// A value from `PARTITION (...)`, as the name of its folder has it.
    pub fn partition_value(&self, column: &Column, text: &str) -> Result<Option<String>> {
        let stored = fitted(checked(Expr::string(text), column), column);
        let value = self.constant(&stored, &SqlType::String)?;
        Ok(Some(value.text().to_owned()).filter(|text| !text.is_empty()))
    }

    /// The text of a constant expression, unless it is null.
    pub fn constant_text(&self, expr: &Expr) -> Result<Option<String>> {
        let value = self.constant(expr, &SqlType::String)?;
        Ok((!value.is_null()).then(|| value.text().to_owned()))
    }

    pub(crate) fn constant(&self, expr: &Expr, data_type: &SqlType) -> Result<Value> {
        Resolver::new(&self.catalog, &self.context()?, &[]).constant(expr, data_type)
    }

    fn project(&self, frame: &Frame, exprs: Vec<Expr>) -> Result<Frame> {
        let input = Box::new(Relation::Input(0));
        self.resolve(&Relation::Project { input, exprs }, std::slice::from_ref(frame))
    }

    fn default_for(&self, column: &Column) -> Result<Expr> {
        match &column.notes.default {
            Some(default) => Ok(Expr::Sql(default.clone())),
            None if NULL_DEFAULTS.is_on(&self.settings) => Ok(NULL),
            None => bail!("the column {} is given no value, and has no default", column.field.name),
        }
    }

    /// A value of the type `from` in a column's type.
    fn converted(&self, value: Expr, from: &SqlType, column: &Column) -> Result<Expr> {
        let name = &column.field.name;
        let to = &column.field.data_type;
        if STORE_ASSIGNMENT.is("legacy", &self.settings) {
            return Ok(cast(value, to, false));
        } else if *from == SqlType::String && *to != SqlType::String {
            bail!("the column {name} is {to}, but the rows have strings for it; cast them first");
        }
        Ok(checked(value, column))
    }

    /// The query of an `INSERT`, with a value for each `DEFAULT`. `targets` are the columns that
    /// the query fills.
    pub(crate) fn fill_defaults(&self, query: &mut Relation, targets: &[Column]) -> Result<()> {
        for row in lists_of(query) {
            if row.iter().any(|item| matches!(item, Expr::Star(_))) {
                return unsupported("DEFAULT beside * in an INSERT");
            }
            for (item, column) in row.iter_mut().zip(targets) {
                let item = match item {
                    Expr::Alias { expr, .. } => &mut **expr,
                    other => other,
                };
                if is_default(item) {
                    let value = column.notes.default.clone().map_or(NULL, Expr::Sql);
                    *item = cast(value, &column.field.data_type, false);
                }
            }
        }
        Ok(())
    }
}

/// Whether the keyword `DEFAULT` stands for one of the values that a query gives.
pub(crate) fn has_default(query: &mut Relation) -> bool {
    lists_of(query).into_iter().flatten().any(|item| is_default(item))
}

fn is_default(item: &Expr) -> bool {
    match item {
        Expr::Identifier(parts) => parts.join(".").eq_ignore_ascii_case("default"),
        Expr::Alias { expr, .. } => is_default(expr),
        _ => false,
    }
}

/// The select list or the rows of `VALUES` that a query's columns come from.
fn lists_of(query: &mut Relation) -> Vec<&mut Vec<Expr>> {
    match query {
        Relation::Values { rows } => rows.iter_mut().collect(),
        Relation::Select(select) => {
            if matches!(select.items[..], [Expr::Star(_)]) {
                select.from.as_mut().map(lists_of).unwrap_or_default()
            } else {
                vec![&mut select.items]
            }
        }
        Relation::With { body: input, .. }
        | Relation::Alias { input, .. }
        | Relation::ToNames { input, .. }
        | Relation::Slice { input, .. } => lists_of(input),
        _ => Vec::new(),
    }
}

/// Whether the structs within two types have the same names in the same order.
fn has_same_members(a: &SqlType, b: &SqlType) -> bool {
    let names = |data_type: &SqlType| match data_type {
        SqlType::Struct(fields) => fields.iter().map(|field| field.name.to_lowercase()).collect(),
        _ => Vec::new(),
    };
    (*a == SqlType::Null || names(a) == names(b))
        && a.parts().into_iter().zip(b.parts()).all(|(a, b)| has_same_members(a, b))
}

fn cast(value: Expr, to: &SqlType, is_try: bool) -> Expr {
    Expr::Cast { expr: Box::new(value), to: to.clone(), is_try }
}

fn unless(is_wrong: Expr, message: String, value: Expr) -> Expr {
    Expr::call("if", [is_wrong, Expr::call("raise_error", [Expr::string(message)]), value])
}

/// A value in a column's type. One that does not fit is an error, and is not stored as null.
fn checked(value: Expr, column: &Column) -> Expr {
    let converted = cast(value.clone(), &column.field.data_type, true);
    let is_lost = Expr::call(
        "and",
        [Expr::call("isnotnull", [value]), Expr::call("isnull", [converted.clone()])],
    );
    unless(is_lost, misfit(column), converted)
}

fn misfit(column: &Column) -> String {
    format!("a value does not fit the column {} of type {}", column.field.name, column.type_name())
}

fn count(length: u32) -> Expr {
    Expr::long(length.into())
}

/// A value with its strings at their declared lengths. Only trailing spaces may be cut off.
fn fitted(value: Expr, column: &Column) -> Expr {
    let fit = |text: Expr, length: u32, pads: bool| {
        let needed = Expr::call("length", [Expr::call("rtrim", [text.clone()])]);
        let fitted = match pads {
            true => Expr::call("rpad", [text, count(length), Expr::string(" ")]),
            false => Expr::call("left", [text, count(length)]),
        };
        unless(Expr::call(">", [needed, count(length)]), misfit(column), fitted)
    };
    each_string(value, &column.field.data_type, &column.notes.length, 0, &fit)
}

/// Text that is too long stays as it is.
fn padded(text: Expr, length: u32, _pads: bool) -> Expr {
    let length = Expr::call("greatest", [Expr::call("length", [text.clone()]), count(length)]);
    Expr::call("rpad", [text, length, Expr::string(" ")])
}

/// Changes each string within a value that has a length. `change` also hears whether that pads.
fn each_string(
    value: Expr,
    data_type: &SqlType,
    length: &Length,
    depth: usize,
    change: &dyn Fn(Expr, u32, bool) -> Expr,
) -> Expr {
    let part = |value: Expr, index: usize| {
        each_string(value, &data_type.part(index), length.part(index), depth + 1, change)
    };
    // The parameter at `index` of a lambda over an array or a map is its part at `index` too.
    let lambda = |parameters: usize, index: usize| {
        let params: Vec<_> = (0..parameters).map(|place| format!("part{depth}_{place}")).collect();
        let body = Box::new(part(Expr::Identifier(vec![params[index].clone()]), index));
        Expr::Lambda { params, body }
    };
    let changed = match (length, data_type) {
        (Length::Char(length), _) => return change(value, *length, true),
        (Length::Varchar(length), _) => return change(value, *length, false),
        (Length::Parts(_), SqlType::Array { .. }) => Expr::call("transform", [value, lambda(1, 0)]),
        (Length::Parts(_), SqlType::Map { .. }) => {
            let with_keys = Expr::call("transform_keys", [value, lambda(2, 0)]);
            Expr::call("transform_values", [with_keys, lambda(2, 1)])
        }
        (Length::Parts(_), SqlType::Struct(fields)) => {
            let members = fields.iter().enumerate().flat_map(|(index, field)| {
                let name = Expr::string(&field.name);
                let member =
                    Expr::Extract { expr: Box::new(value.clone()), key: Box::new(name.clone()) };
                [name, part(member, index)]
            });
            let rebuilt = Expr::call("named_struct", members.collect::<Vec<_>>());
            Expr::call("if", [Expr::call("isnull", [value]), NULL, rebuilt])
        }
        _ => return value,
    };
    cast(changed, data_type, false)
}
