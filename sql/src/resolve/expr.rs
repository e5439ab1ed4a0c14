//! Expressions.

use std::borrow::Cow;

use datafusion::logical_expr::SortExpr;

use super::describe::case_name;
use super::grouping::same_key;
use super::outer::from_outside;
use super::pending::Pending;
use super::rows::column_for;
use super::scope::{LAMBDA_PARAMETER, Scope};
use super::subquery::negated_membership;
use super::{Resolver, generator, window};
use crate::ast::{Call, Expr, Literal};
use crate::error::{bail, suggest, unsupported};
use crate::functions::{self, Typed, call_name};
use crate::{ColumnId, PartitionColumn, Result, SqlType, parser};

/// Functions that need more than their arguments' values.
const SPECIAL: &str = "grouping grouping_id input_file_block_length input_file_block_start \
    input_file_name monotonically_increasing_id rand randn random session_window shuffle \
    spark_partition_id struct uuid window window_time";
/// Spark's functions that embr lacks, so that the message says so and does not suggest another.
const MISSING: &str = "java_method reflect";

pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    let others =
        [SPECIAL, generator::NAMES, window::NAMES].into_iter().flat_map(str::split_whitespace);
    functions::scalar_names().chain(functions::aggregate_names()).chain(others)
}

/// The tree that SQL text or a dotted name stands for.
pub(super) fn parsed(expr: &Expr) -> Result<Cow<'_, Expr>> {
    Ok(Cow::Owned(match expr {
        Expr::Sql(text) => parser::expression(text)?,
        Expr::Name(name) if name == "*" => Expr::Star(Vec::new()),
        Expr::Name(name) => match name.strip_suffix(".*") {
            Some(qualifier) => Expr::Star(parser::name_parts(qualifier)?),
            None => Expr::Identifier(parser::name_parts(name)?),
        },
        other => return Ok(Cow::Borrowed(other)),
    }))
}

/// The name that a column or field keeps when it is selected, or put in a struct.
pub(super) fn own_name(expr: &Expr, value: &Typed) -> Option<String> {
    match expr {
        Expr::Identifier(parts)
            if !value.name.ends_with("()") || value.name == LAMBDA_PARAMETER =>
        {
            parts.last().cloned()
        }
        Expr::Attribute { .. } | Expr::Column(_) | Expr::Alias { .. } => Some(value.name.clone()),
        _ => None,
    }
}

impl Resolver<'_> {
    #[recursive::recursive]
    pub(super) fn expr(&mut self, expr: &Expr, scope: &Scope<'_>) -> Result<Typed> {
        let context = self.context;
        if let Some(key) = self.as_key(expr, scope) {
            return Ok(key);
        }
        if let Some(test) = negated_membership(expr) {
            return Ok(self.negation(test, scope)?.named(super::describe(expr)?));
        }
        match expr {
            Expr::Literal(Literal::Decimal(digits)) if self.context.has_r_numbers => {
                functions::literal(&Literal::Double(digits.parse().unwrap_or(f64::NAN)))
            }
            Expr::Literal(literal) => functions::literal(literal),
            Expr::Name(_) | Expr::Sql(_) => self.expr(&*parsed(expr)?, scope),
            Expr::Identifier(parts) => {
                let value = self.identifier(parts, scope)?;
                self.capturable(value, scope)
            }
            Expr::Attribute { frame, id, name } => scope.reference(*frame, *id, name),
            Expr::Column(id) => self.column(*id, scope),
            Expr::Row(members) => self.row(members, scope, true),
            Expr::Call(call) => self.call(call, scope),
            Expr::Cast { expr, to, is_try } => {
                let mut value = self.expr(expr, scope)?;
                if context.has_r_numbers && to.is_numeric() {
                    value = context.days_as_in_r(value)?;
                }
                let value = context.cast(value, to, *is_try)?;
                let name = format!(
                    "{}CAST({} AS {})",
                    if *is_try { "TRY_" } else { "" },
                    value.name,
                    to.to_sql()
                );
                Ok(value.named(name))
            }
            Expr::TypedLiteral(data_type, text) => {
                match context.convert(Typed::string(text), data_type)?.evaluate()? {
                    Some(value) if !value.is_null() => {
                        let name = functions::typed_literal_name(&value, data_type, context.zone);
                        Ok(Typed::constant(value, data_type.clone())?.named(name))
                    }
                    _ => bail!("'{text}' is not a valid {data_type}"),
                }
            }
            Expr::Alias { expr, names } => match &names[..] {
                [name] => Ok(self.expr(expr, scope)?.named(name)),
                _ => bail!(
                    "only a generator such as explode can have several names, as in ({})",
                    names.join(", ")
                ),
            },
            Expr::Case { branches, otherwise } => {
                let parts = branches
                    .iter()
                    .flat_map(|(test, value)| [test, value])
                    .chain(otherwise.as_deref());
                let args = parts.map(|part| self.expr(part, scope)).collect::<Result<Vec<_>>>()?;
                let name = case_name(&args.iter().map(|arg| arg.name.clone()).collect::<Vec<_>>());
                Ok(context.call("when", args)?.named(name))
            }
            Expr::Extract { expr, key } => {
                context.extract(self.expr(expr, scope)?, self.expr(key, scope)?)
            }
            Expr::UpdateField { expr, path, value } => {
                let new = value.as_ref().map(|value| self.expr(value, scope)).transpose()?;
                context.update_field(self.expr(expr, scope)?, &parser::name_parts(path)?, new)
            }
            Expr::Window { function, spec } => {
                let value = self.window(function, spec, scope)?;
                self.capturable(value, scope)
            }
            Expr::Subquery(query) => self.scalar_subquery(query, scope),
            Expr::Exists(query) => self.exists(query, scope),
            Expr::InSubquery { value, query } => {
                Ok(self.membership(value, query, scope, false)?.named(super::describe(expr)?))
            }
            Expr::Star(_) | Expr::SortKey { .. } | Expr::Lambda { .. } => {
                bail!("{} cannot be used as a value here", super::describe(expr)?)
            }
        }
    }

    /// The grouping key that an expression spells, where the usual reading would miss it.
    fn as_key(&mut self, expr: &Expr, scope: &Scope<'_>) -> Option<Typed> {
        if !scope.parameters.is_empty() {
            return None;
        }
        if let Some((_, key)) = scope.resolved.iter().find(|(written, _)| written == expr) {
            return Some(key.clone());
        }
        if scope.keys.is_empty() {
            return None;
        }
        let value = self.expr(expr, &Scope { aliases: &[], keys: &[], ..*scope }).ok()?;
        scope.keys.iter().any(|key| same_key(&key.expr, &value.expr)).then_some(value)
    }

    fn column(&self, id: ColumnId, scope: &Scope<'_>) -> Result<Typed> {
        if let Some(column) = scope.all_columns().find(|column| column.id == id) {
            return Ok(column.into());
        }
        match self.outer.iter().flatten().find(|column| column.id == id) {
            Some(column) => Ok(from_outside(column.into())),
            None => bail!("a column is used outside its query"),
        }
    }

    /// `struct(a, b)`, or the bare `(a, b)`, which differs only in the name that Spark makes up.
    fn row(&mut self, members: &[Expr], scope: &Scope<'_>, is_bare: bool) -> Result<Typed> {
        let mut fields = Vec::new();
        let mut shown = Vec::new();
        // A field without a name is numbered by its place before stars expand.
        let mut numbered = Vec::new();
        for (member, number) in members.iter().zip(1..) {
            let expanded = self.expand(std::slice::from_ref(member), scope)?;
            numbered.extend(expanded.into_iter().map(|member| (member, number)));
        }
        for (member, number) in &numbered {
            let (name, value, text) = match member {
                Expr::Alias { expr, names } if names.len() == 1 => {
                    let value = self.expr(expr, scope)?;
                    let text = format!("{} AS {}", value.name, quoted_if_needed(&names[0]));
                    (names[0].clone(), value, text)
                }
                other => {
                    let value = self.expr(other, scope)?;
                    let text = value.name.clone();
                    (own_name(other, &value).unwrap_or(format!("col{number}")), value, text)
                }
            };
            shown.push(if is_bare { format!("{name}, {text}") } else { text });
            fields.push((name, value));
        }
        let function = if is_bare { "named_struct" } else { "struct" };
        Ok(self.context.make_struct(fields)?.named(format!("{function}({})", shown.join(", "))))
    }

    /// A test for rows.
    pub(super) fn condition(&mut self, expr: &Expr, scope: &Scope<'_>) -> Result<Typed> {
        let test = self.expr(expr, scope)?;
        if !matches!(test.data_type, SqlType::Boolean | SqlType::Null) {
            bail!("the condition {} is of type {}, and not boolean", test.name, test.data_type);
        }
        self.context.convert(test, &SqlType::Boolean)
    }

    pub(super) fn sort_key(&mut self, key: &Expr, scope: &Scope<'_>) -> Result<SortExpr> {
        let (expr, ascending, nulls_first) = sort_parts(key);
        let value = match expr {
            Expr::Literal(Literal::Integer(position)) if self.sorts_by_position() => {
                super::select::at_position(scope.columns, *position)?.into()
            }
            other => self.expr(other, scope)?,
        };
        Ok(SortExpr::new(self.key(value, "sort")?.expr, ascending, nulls_first))
    }

    /// A value in the form in which rows can be sorted or grouped by it.
    pub(super) fn key(&self, value: Typed, verb: &str) -> Result<Typed> {
        if value.data_type.has_map() {
            bail!("cannot {verb} by {}, since maps have no order", value.name);
        }
        self.context.normalised(value)
    }

    pub(super) fn arguments(&mut self, exprs: &[Expr], scope: &Scope<'_>) -> Result<Vec<Typed>> {
        if !exprs.iter().any(|expr| {
            matches!(expr, Expr::Star(_)) || matches!(expr, Expr::Name(name) if name.ends_with('*'))
        }) {
            return exprs.iter().map(|expr| self.expr(expr, scope)).collect();
        }
        self.expand(exprs, scope)?.iter().map(|expr| self.expr(expr, scope)).collect()
    }

    /// The arguments of a function, as R would take them if the query was written in R.
    pub(super) fn operands(
        &mut self,
        function: &str,
        exprs: &[Expr],
        scope: &Scope<'_>,
    ) -> Result<Vec<Typed>> {
        let args = self.arguments(exprs, scope)?;
        let args = self.padded_operands(function, exprs, args, scope)?;
        match self.context.has_r_numbers {
            true => self.context.operands_as_in_r(&function.to_lowercase(), args),
            false => Ok(args),
        }
    }

    fn call(&mut self, call: &Call, scope: &Scope<'_>) -> Result<Typed> {
        let name = &call.name.to_lowercase();
        let is_in = |names: &str| names.split_whitespace().any(|known| known == name);
        if functions::is_aggregate(name) {
            let value = self.aggregate_call(call, scope, None)?;
            return self.capturable(value, scope);
        } else if is_in(window::NAMES) {
            bail!("the window function {name} needs a window, given with OVER or over()");
        } else if is_in(generator::NAMES) {
            bail!("the generator {name} can only stand by itself in a select list");
        } else if name == "identifier" {
            bail!("IDENTIFIER needs one constant string");
        } else if is_in(MISSING) {
            return unsupported(format!("the function {name}"));
        } else if !is_in(SPECIAL) && !functions::is_scalar(name) {
            bail!(
                "the function `{}` does not exist.{}",
                call.name,
                suggest(name, function_names().filter(|known| known.len() > 1), 3)
            );
        } else if call.distinct || call.ignore_nulls || call.filter.is_some() {
            bail!("{name} is not an aggregate, so it takes no DISTINCT, FILTER or IGNORE NULLS");
        } else if name == "struct" {
            return self.row(&call.args, scope, false);
        } else if is_in(SPECIAL) {
            return self.special(name, call, scope);
        }
        let (values, lambdas) = call.args.split_at(
            call.args.iter().take_while(|arg| !matches!(arg, Expr::Lambda { .. })).count(),
        );
        let args = self.operands(name, values, scope)?;
        let lambdas = lambdas
            .iter()
            .enumerate()
            .map(|(index, lambda)| self.lambda(name, index, lambda, &args, scope))
            .collect::<Result<_>>()?;
        self.context.call_with_lambdas(name, args, lambdas)
    }

    fn special(&mut self, name: &str, call: &Call, scope: &Scope<'_>) -> Result<Typed> {
        let context = self.context;
        let args = self.arguments(&call.args, scope)?;
        let shown = call_name(name, &args.iter().map(|arg| arg.name.as_str()).collect::<Vec<_>>());
        let draw = |resolver: &mut Self| {
            resolver.partition_column(PartitionColumn::Uniform(rand::random()))
        };
        let value = match (name, &args[..]) {
            ("grouping" | "grouping_id", _) => match scope.sets {
                Some(sets) => sets.bits(context, &args, name == "grouping")?,
                None => bail!("{name} needs GROUPING SETS, a rollup or a cube"),
            },
            ("window", _) => return self.time_window(args),
            ("session_window", [time, gap]) => return self.session_window(time, gap),
            ("window_time", [window]) => self.window_time(window)?,
            ("input_file_block_length" | "input_file_block_start", []) => {
                let file = self.defer(column_for(&Typed::string("")), Pending::InputFile);
                context.call("_input_file_block", [file])?
            }
            ("input_file_name", []) => {
                self.defer(column_for(&Typed::string("")), Pending::InputFile)
            }
            ("spark_partition_id", []) => self.partition_column(PartitionColumn::PartitionId)?,
            ("monotonically_increasing_id", []) => self.partition_column(self.row_id)?,
            ("uuid", []) => context.call("_uuid", [draw(self)?, draw(self)?])?,
            ("shuffle", [array]) => context.call("_shuffle", [array.clone(), draw(self)?])?,
            ("rand" | "random" | "randn", [] | [_]) => {
                let seed = match args
                    .first()
                    .map(|seed| context.convert(seed.clone(), &SqlType::Long)?.evaluate())
                    .transpose()?
                {
                    Some(Some(seed)) => seed.int(),
                    Some(None) => bail!("the seed of {name} must be a constant"),
                    None => rand::random(),
                };
                self.partition_column(if name == "randn" {
                    PartitionColumn::Normal(seed)
                } else {
                    PartitionColumn::Uniform(seed)
                })?
            }
            _ => bail!("{name} does not take {} argument(s)", args.len()),
        };
        Ok(value.named(shown))
    }
}

fn quoted_if_needed(name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain { name.into() } else { format!("`{}`", name.replace('`', "``")) }
}

/// A sort key's value, whether it ascends, and whether nulls come first.
pub(super) fn sort_parts(key: &Expr) -> (&Expr, bool, bool) {
    match key {
        Expr::SortKey { expr, ascending, nulls_first } => {
            (expr, *ascending, nulls_first.unwrap_or(*ascending))
        }
        plain => (plain, true, true),
    }
}
