//! Unresolved expressions as text.

use crate::Result;
use crate::ast::{Expr, FrameBound, WindowFrame};
use crate::functions::{call_name, literal};

#[recursive::recursive]
pub(crate) fn describe(expr: &Expr) -> Result<String> {
    let all = |exprs: &[Expr]| exprs.iter().map(describe).collect::<Result<Vec<_>>>();
    Ok(match expr {
        Expr::Literal(value) => literal(value)?.name,
        Expr::Name(text) | Expr::Sql(text) | Expr::Attribute { name: text, .. } => text.clone(),
        Expr::Identifier(parts) => parts.join("."),
        Expr::Star(qualifier) => {
            qualifier.iter().map(|part| format!("{part}.")).collect::<String>() + "*"
        }
        Expr::Call(call) => {
            let text = call_name(
                &call.name,
                &all(&call.args)?.iter().map(String::as_str).collect::<Vec<_>>(),
            );
            if call.distinct { text.replacen('(', "(DISTINCT ", 1) } else { text }
        }
        Expr::Cast { expr, to, .. } => format!("CAST({} AS {})", describe(expr)?, to.to_sql()),
        Expr::Alias { expr, names } => format!("{} AS {}", describe(expr)?, names.join(", ")),
        Expr::Case { branches, otherwise } => {
            let parts =
                branches.iter().flat_map(|(test, value)| [test, value]).chain(otherwise.as_deref());
            case_name(&parts.map(describe).collect::<Result<Vec<_>>>()?)
        }
        Expr::Extract { expr, key } => format!("{}[{}]", describe(expr)?, describe(key)?),
        Expr::UpdateField { expr, .. } => format!("update_fields({})", describe(expr)?),
        Expr::Window { function, spec } => window_name(
            &describe(function)?,
            &all(&spec.partition_by)?,
            &all(&spec.order_by)?,
            spec.frame.as_ref(),
        )?,
        Expr::SortKey { expr, ascending, nulls_first } => {
            sort_name(&describe(expr)?, *ascending, nulls_first.unwrap_or(*ascending))
        }
        Expr::Lambda { params, body } => {
            format!("lambdafunction({}, {})", describe(body)?, params.join(", "))
        }
        Expr::TypedLiteral(data_type, text) => format!("{} '{text}'", data_type.to_sql()),
        Expr::Subquery(_) => "scalarsubquery()".into(),
        Expr::Exists(_) => "exists()".into(),
        Expr::InSubquery { value, .. } => format!("({} IN (listquery()))", describe(value)?),
        Expr::Row(members) => format!("({})", all(members)?.join(", ")),
        Expr::Column(_) => "*".into(),
    })
}

/// From conditions and values in turn.
pub(super) fn case_name(parts: &[String]) -> String {
    let clause = |pair: &[String]| {
        if let [test, value] = pair {
            format!(" WHEN {test} THEN {value}")
        } else {
            format!(" ELSE {}", pair[0])
        }
    };
    format!("CASE{} END", parts.chunks(2).map(clause).collect::<String>())
}

pub(super) fn sort_name(key: &str, ascending: bool, nulls_first: bool) -> String {
    format!(
        "{key} {} NULLS {}",
        if ascending { "ASC" } else { "DESC" },
        if nulls_first { "FIRST" } else { "LAST" }
    )
}

pub(super) fn window_name(
    function: &str,
    partition: &[String],
    order: &[String],
    frame: Option<&WindowFrame>,
) -> Result<String> {
    let bound = |bound: &FrameBound| {
        Ok::<_, crate::SqlError>(match bound {
            FrameBound::UnboundedPreceding => "UNBOUNDED PRECEDING".into(),
            FrameBound::Preceding(offset) => format!("{} PRECEDING", describe(offset)?),
            FrameBound::CurrentRow => "CURRENT ROW".into(),
            FrameBound::Following(offset) => format!("{} FOLLOWING", describe(offset)?),
            FrameBound::UnboundedFollowing => "UNBOUNDED FOLLOWING".into(),
        })
    };
    let lists = [("PARTITION BY", partition), ("ORDER BY", order)]
        .into_iter()
        .filter(|(_, keys)| !keys.is_empty());
    let mut clauses: Vec<_> =
        lists.map(|(keyword, keys)| format!("{keyword} {}", keys.join(", "))).collect();
    if let Some(frame) = frame {
        clauses.push(format!(
            "{} BETWEEN {} AND {}",
            if frame.rows { "ROWS" } else { "RANGE" },
            bound(&frame.start)?,
            bound(&frame.end)?
        ));
    }
    Ok(format!("{function} OVER ({})", clauses.join(" ")))
}
