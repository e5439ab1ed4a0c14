//! Arguments that are given by name, as in `mask(text, digitChar => '9')`.

use crate::Result;
use crate::ast::{Expr, Literal};
use crate::error::{bail, suggest};

enum Fallback {
    Required,
    Null,
    Text(&'static str),
}

/// The parameters of the functions that take arguments by name.
fn parameters(function: &str) -> &'static [(&'static str, Fallback)] {
    use Fallback::{Null, Required, Text};
    match function {
        "mask" => &[
            ("str", Required),
            ("upperChar", Text("X")),
            ("lowerChar", Text("x")),
            ("digitChar", Text("n")),
            ("otherChar", Null),
        ],
        "count_min_sketch" => &[
            ("column", Required),
            ("epsilon", Required),
            ("confidence", Required),
            ("seed", Required),
        ],
        "explode" | "explode_outer" | "posexplode" | "posexplode_outer" => {
            &[("collection", Required)]
        }
        "inline" | "inline_outer" => &[("input", Required)],
        _ => &[],
    }
}

/// All arguments of a call in their order, from the leading ones and those with names.
pub(super) fn in_order(
    function: &str,
    mut args: Vec<Expr>,
    mut named: Vec<(String, Expr)>,
) -> Result<Vec<Expr>> {
    let parameters = parameters(function);
    let names = || parameters.iter().map(|(name, _)| *name);
    if parameters.is_empty() {
        bail!("{function} does not take arguments by name");
    }
    if let Some((unknown, _)) = named.iter().find(|(name, _)| !names().any(|known| known == name)) {
        bail!("{function} has no parameter `{unknown}`.{}", suggest(unknown, names(), 3));
    }
    for (name, fallback) in parameters.iter().skip(args.len()) {
        args.push(match (named.iter().position(|(given, _)| given == name), fallback) {
            (Some(index), _) => named.remove(index).1,
            (None, Fallback::Text(text)) => Expr::string(*text),
            (None, Fallback::Null) => Expr::Literal(Literal::Null),
            (None, Fallback::Required) => bail!("{function} needs the argument `{name}`"),
        });
    }
    if let Some((repeated, _)) = named.first() {
        bail!("{function} is given the argument `{repeated}` twice");
    }
    Ok(args)
}
