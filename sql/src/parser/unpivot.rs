//! `UNPIVOT`.

use itertools::Itertools;

use super::Parser;
use crate::Result;
use crate::ast::{Expr, Relation};

/// Several value columns are unpivoted as one struct of this name, which no user would choose.
const PACKED: &str = "\0values";

impl Parser<'_> {
    pub(super) fn unpivot(&mut self, input: Box<Relation>) -> Result<Relation> {
        let keeps_nulls =
            self.eat_any(&["include nulls", "exclude nulls"]) == Some("include nulls");
        self.expect("(")?;
        let is_packed = self.sees("(");
        let names = if is_packed {
            self.bracketed(|parser| parser.list(Self::name))?
        } else {
            vec![self.name()?]
        };
        self.expect("for")?;
        let variable_name = self.name()?;
        self.expect("in")?;
        let values = if is_packed {
            self.tuple(|parser| parser.packed_columns(&names))?
        } else {
            self.tuple(Self::named_expr)?
        };
        self.expect(")")?;

        let value_name = if is_packed { PACKED.into() } else { names[0].clone() };
        let mut relation =
            Relation::Unpivot { input, ids: None, values: Some(values), variable_name, value_name };
        let is_present = |name: &String| {
            let path = is_packed.then(|| PACKED.to_owned()).into_iter().chain([name.clone()]);
            Expr::call("isnotnull", [Expr::Identifier(path.collect())])
        };
        let any_present = names.iter().map(is_present).reduce(|a, b| Expr::call("or", [a, b]));
        if let Some(condition) = any_present.filter(|_| !keeps_nulls) {
            relation = Relation::Filter { input: Box::new(relation), condition };
        }
        Ok(if is_packed { unpacked(relation) } else { relation })
    }

    /// `(a, b) AS label` as a struct with fields of the given names. The label defaults to `a_b`.
    fn packed_columns(&mut self, names: &[String]) -> Result<Expr> {
        let columns = self.tuple(Self::dotted_name)?;
        if columns.len() != names.len() {
            return self.fail(&format!("each set in this UNPIVOT needs {} column(s)", names.len()));
        }
        let label = match self.alias()? {
            Some(label) => label,
            None => columns.iter().filter_map(|parts| parts.last()).join("_"),
        };
        let fields: Vec<_> = columns
            .into_iter()
            .zip(names)
            .map(|(parts, name)| Expr::Identifier(parts).alias(name))
            .collect();
        Ok(Expr::call("struct", fields).alias(label))
    }
}

fn unpacked(input: Relation) -> Relation {
    let exprs = vec![Expr::Star(Vec::new()), Expr::Star(vec![PACKED.into()])];
    let spread = Relation::Project { input: Box::new(input), exprs };
    Relation::Drop { input: Box::new(spread), names: vec![PACKED.into()], columns: Vec::new() }
}
