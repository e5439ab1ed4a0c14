//! Windows of time: `window`, `session_window` and `window_time`.

use std::sync::Arc;

use datafusion::logical_expr::{self as df, LogicalPlan};

use super::Resolver;
use super::pending::Pending;
use super::rows::{Rows, column_for, fields_of, project};
use super::scope::{Scope, same_name};
use crate::ast::{Expr, FrameBound, Literal, WindowFrame, WindowSpec};
use crate::error::bail;
use crate::functions::Typed;
use crate::{Attribute, Result, SqlType, StructField};

/// The span from a row's time until the gap after it has passed.
#[derive(Clone, PartialEq)]
pub(super) struct Session {
    start: Typed,
    end: Typed,
    /// Set if rows are grouped by the session: the other keys. Spans that touch are then merged.
    keys: Option<Vec<Typed>>,
}

/// Whether a grouping key has the name under which the select list can read a window of time.
pub(super) fn is_window_name(name: &str) -> bool {
    same_name(name, "window") || same_name(name, "session_window")
}

fn is_window(value: &Typed) -> bool {
    let SqlType::Struct(fields) = &value.data_type else { return false };
    fields.iter().map(|field| field.name.as_str()).eq(["start", "end"])
        && fields.iter().all(|field| field.data_type.is_timestamp())
}

fn over(function: &str, value: Expr, spec: WindowSpec) -> Expr {
    Expr::Window { function: Box::new(Expr::call(function, [value])), spec }
}

impl Resolver<'_> {
    /// The last instant of a window.
    pub(super) fn window_time(&self, window: &Typed) -> Result<Typed> {
        if !is_window(window) {
            bail!(
                "window_time needs a column from window() or session_window(), not {}",
                window.name
            );
        }
        let end = self.context.extract(window.clone(), Typed::string("end"))?;
        self.context.call("-", [end, Typed::constant(1, SqlType::DURATION)?])
    }

    /// The same call in `GROUP BY` and in the select list means the same column.
    pub(super) fn time_window(&mut self, mut args: Vec<Typed>) -> Result<Typed> {
        if let Some(time) = args.first_mut().filter(|time| is_window(time)) {
            *time = self.window_time(time)?;
        }
        let windows = self.context.call("_windows", args)?;
        let how = Pending::Elements(windows.expr);
        if let Some((column, _)) = self.pending.iter().find(|(_, known)| *known == how) {
            return Ok(column.into());
        }
        let window =
            Typed::new(df::Expr::default(), windows.data_type.part(0), false).named("window");
        Ok(self.defer(column_for(&window), how))
    }

    pub(super) fn session_window(&mut self, time: &Typed, gap: &Typed) -> Result<Typed> {
        let context = self.context;
        let start = match time.data_type {
            _ if is_window(time) => self.window_time(time)?,
            SqlType::Timestamp | SqlType::TimestampNtz => time.clone(),
            SqlType::Date | SqlType::String => {
                context.convert(time.clone(), &SqlType::Timestamp)?
            }
            _ => bail!("session_window needs a timestamp, but {} is {}", time.name, time.data_type),
        };
        if !matches!(gap.data_type, SqlType::String | SqlType::CalendarInterval) {
            bail!("session_window needs a gap such as '10 minutes', not {}", gap.name);
        }
        let gap = context.convert(gap.clone(), &SqlType::CalendarInterval)?;
        let end = context.call("+", [start.clone(), gap])?;
        let known = self
            .pending
            .iter()
            .find(|(_, how)| matches!(how, Pending::Session(known) if known.end.expr == end.expr));
        if let Some((column, _)) = known {
            return Ok(column.into());
        }
        let fields = ["start", "end"].map(|name| StructField::new(name, start.data_type.clone()));
        let window = Typed::new(df::Expr::default(), SqlType::Struct(fields.into()), false);
        let how = Pending::Session(Box::new(Session { start, end, keys: None }));
        Ok(self.defer(column_for(&window.named("session_window")), how))
    }

    /// Tells a session among the keys of an aggregate what the others are.
    pub(super) fn group_sessions(&mut self, keys: &[Typed]) -> Result<()> {
        let (sessions, others): (Vec<_>, Vec<_>) = keys
            .iter()
            .cloned()
            .partition(|key| matches!(self.source_of(&key.expr), Some(Pending::Session(_))));
        if sessions.len() > 1 {
            bail!("rows can be grouped by only one session_window");
        }
        if let Some(Pending::Session(session)) =
            sessions.first().and_then(|key| self.source_of_mut(&key.expr))
        {
            session.keys = Some(others);
        }
        Ok(())
    }

    /// Adds each row's session. A row without a time or a positive gap has none, and is dropped.
    pub(super) fn with_session(
        &mut self,
        mut plan: Arc<LogicalPlan>,
        session: Session,
        column: &Attribute,
    ) -> Result<Arc<LogicalPlan>> {
        let kept = [fields_of(&plan), vec![column.to_expr()]].concat();
        let mut columns = Vec::new();
        for value in [&session.start, &session.end].into_iter().chain(session.keys.iter().flatten())
        {
            let held = column_for(value);
            plan = self.with_value(plan, value.expr.clone(), &held)?;
            columns.push(held);
        }
        plan = self.keep_where(plan, columns[1].to_expr().gt(columns[0].to_expr()))?.into();
        let rows = Rows::new(plan, columns);
        let held: Vec<_> = rows.columns.iter().map(|held| Expr::Column(held.id)).collect();
        let [start, end] = match session.keys {
            Some(_) => merged(&held[0], &held[1], &held[2..]),
            None => [held[0].clone(), held[1].clone()],
        };
        let span = Expr::call("struct", [start.alias("start"), end.alias("end")]);
        let span = self.expr(&span, &Scope::of(&rows))?;
        project(self.with_value(rows.plan, span.expr, column)?, kept)
    }
}

/// The start and end of the run of spans that touch the row's own.
fn merged(start: &Expr, end: &Expr, keys: &[Expr]) -> [Expr; 2] {
    let by_time = WindowSpec {
        partition_by: keys.to_vec(),
        order_by: vec![start.clone()],
        ..WindowSpec::default()
    };
    let earlier_rows = WindowFrame {
        rows: true,
        start: FrameBound::UnboundedPreceding,
        end: FrameBound::Preceding(Box::new(Expr::long(1))),
    };
    let reach =
        over("max", end.clone(), WindowSpec { frame: Some(earlier_rows), ..by_time.clone() });
    let opening = Expr::Case {
        branches: vec![(Expr::call("<=", [start.clone(), reach]), Expr::Literal(Literal::Null))],
        otherwise: Some(Box::new(start.clone())),
    };
    let first = over("max", opening, by_time);
    let partition_by = [keys, std::slice::from_ref(&first)].concat();
    [first, over("max", end.clone(), WindowSpec { partition_by, ..WindowSpec::default() })]
}
