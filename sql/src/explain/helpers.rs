//! Our functions as users write them. Those whose names start with `_` are helpers, each of which
//! stands for a piece of syntax, for a part of an aggregate, or for nothing that a user can see.

use super::aggregates;
use super::term::{Binding, Term, listed};
use crate::{SqlType, TimeField};

/// What is left of `_order`, until the comparison with 0 above it is folded into it.
pub(super) const ORDER: &str = "compare";

/// These give their first argument in another form, or only check it.
const INVISIBLE: &str = "_normal _normal_within _nonzero _upward _downward _float_order \
    _ordered_float _hashed _display _amount _from_amount _single";

pub(super) fn cast(keyword: &str, value: &Term, to: &SqlType) -> Term {
    let text = format!("{keyword}({value} AS {})", to.to_sql());
    Term::composed(keyword, text, Binding::Whole, vec![value.clone()])
}

/// A call of one of our functions, which has these types.
pub(super) fn written(name: &str, mut args: Vec<Term>, inputs: &[SqlType], to: &SqlType) -> Term {
    if name.starts_with("aes_")
        && let Some(key) = args.get_mut(1).filter(|key| key.as_name().is_none())
    {
        let column = key.args_of("CAST").and_then(|cast| cast.first()?.as_name());
        *key = column.map_or_else(Term::secret, Term::name);
    }
    let folded = aggregates::finished(name, &args).or_else(|| syntax(name, &args, inputs, to));
    folded.unwrap_or_else(|| Term::call(public_name(name), args))
}

fn public_name(name: &str) -> &str {
    match name {
        "_nth" => "element_at",
        "_exactpmod" => "pmod",
        "_try_shift" => "try_add",
        "_json_member" => "json_tuple",
        "_windows" => "window",
        "_order" => ORDER,
        other => other.trim_start_matches('_'),
    }
}

fn syntax(name: &str, args: &[Term], inputs: &[SqlType], to: &SqlType) -> Option<Term> {
    let extract = |field: &str, time: &Term| Term::words(&format!("extract({field} FROM {time})"));
    let arithmetic = name.strip_prefix("_exact").or_else(|| name.strip_prefix("_interval"));
    Some(match (name, args) {
        (_, [value, ..]) if INVISIBLE.split(' ').any(|known| known == name) => value.clone(),
        ("_high_half", [value]) => value.guard(true),
        ("_cast", [value]) => cast("CAST", value, to),
        ("_try_cast", [value]) => cast("TRY_CAST", value, to),
        ("_exactdiv", [a, b]) => Term::infix(a, "DIV", b),
        (_, [a, b, ..]) if matches!(arithmetic, Some("+" | "-" | "*" | "/" | "%")) => {
            Term::infix(a, arithmetic?, b)
        }
        ("_shift", [time, step]) => Term::infix(time, "+", step),
        ("_span", [end, start]) => Term::infix(end, "-", start),
        ("&" | "|" | "^", [a, b]) => Term::infix(a, name, b),
        ("~", [value]) => Term::prefix(name, value),
        ("like" | "ilike" | "rlike", [text, pattern, escape @ ..])
            if escape.iter().all(|escape| escape.as_constant() == Some("\\")) =>
        {
            Term::infix(text, &name.to_uppercase(), pattern)
        }
        ("_lookup" | "get", [all, key]) => {
            Term::words(&format!("{}[{key}]", all.within(Binding::Sign)))
        }
        ("_member", [value, index]) => member(value, inputs.first()?, index)?,
        ("_members", [values, index]) => member(values, &inputs.first()?.part(0), index)?,
        ("_struct", _) => structure(args, to)?,
        ("_numbered", [array]) => array.postfix("WITH ORDINALITY"),
        ("_yearofweek", [time]) => extract("YEAROFWEEK", time),
        ("_isoweekday", [time]) => extract("DAYOFWEEK_ISO", time),
        ("_seconds", [time]) => extract("SECOND", time),
        ("_interval_part", [span, field]) => {
            extract(&TimeField::ALL.get(position(field)?)?.name().to_uppercase(), span)
        }
        // Their other arguments are the random numbers that they draw on.
        ("_uuid", _) => Term::call("uuid", Vec::new()),
        ("_shuffle", [array, _]) => Term::call("shuffle", vec![array.clone()]),
        ("_poisson", [_, mean]) => Term::call("poisson", vec![mean.clone()]),
        _ => return None,
    })
}

fn position(index: &Term) -> Option<usize> {
    index.as_constant()?.parse().ok()
}

fn member(value: &Term, data_type: &SqlType, index: &Term) -> Option<Term> {
    let SqlType::Struct(fields) = data_type else { return None };
    let index = position(index)?;
    if let Some(members) = value.args_of("struct") {
        return members.get(index).cloned();
    }
    let field = Term::name(&fields.get(index)?.name);
    Some(Term::words(&format!("{}.{field}", value.within(Binding::Sign))))
}

fn structure(members: &[Term], data_type: &SqlType) -> Option<Term> {
    let SqlType::Struct(fields) = data_type else { return None };
    let named = members.iter().zip(fields).map(|(value, field)| {
        let is_position = field.name.trim_start_matches("col").parse::<usize>().is_ok();
        match is_position || value.is_called(&field.name) {
            true => value.to_string(),
            false => format!("{value} AS {}", Term::name(&field.name)),
        }
    });
    let text = format!("struct({})", listed(named));
    Some(Term::composed("struct", text, Binding::Whole, members.to_vec()))
}
