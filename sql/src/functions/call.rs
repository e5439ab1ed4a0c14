//! Checks a call's arguments, and builds its expression.

use std::ops::RangeBounds;
use std::sync::Arc;

use datafusion::arrow::array::{RecordBatch, RecordBatchOptions};
use datafusion::common::tree_node::TreeNode;
use datafusion::common::{DFSchema, ScalarValue};
use datafusion::logical_expr::execution_props::ExecutionProps;
use datafusion::logical_expr::expr::ScalarFunction;
use datafusion::logical_expr::{Expr, lit};
use datafusion::physical_expr::{PhysicalExpr, create_physical_expr};

use super::kernel::{Kernel, LambdaSpec, Modes, Spec};
use super::{
    Body, Context, FUNCTIONS, Typed, Typing, Value, call_name, codec, coerce, common_type, value,
};
use crate::error::bail;
use crate::{Attribute, Result, SqlType};

/// Functions that fail on values which a query is likely to test for first.
const CHECKED: [&str; 5] = ["_interval/", "aes_decrypt", "to_binary", "to_number", "unbase64"];

/// A lambda whose body has been resolved.
pub(crate) struct Lambda {
    pub parameters: Vec<Attribute>,
    /// The other columns that the body reads.
    pub captured: Vec<Attribute>,
    pub body: Typed,
}

/// A call that is being typed.
pub(crate) struct Call<'a> {
    pub name: &'a str,
    pub args: Vec<Typed>,
    pub lambdas: Vec<Lambda>,
    pub context: &'a Context,
    /// Whether the result can be null, where that does not just follow from the arguments.
    pub nullable: Option<bool>,
}

impl Context {
    pub fn call(&self, name: &str, args: impl Into<Vec<Typed>>) -> Result<Typed> {
        self.call_with_lambdas(name, args.into(), Vec::new())
    }

    pub fn call_with_lambdas(
        &self,
        name: &str,
        args: Vec<Typed>,
        lambdas: Vec<Lambda>,
    ) -> Result<Typed> {
        let Some(function) = FUNCTIONS.get(name) else {
            bail!("the function {name} does not exist")
        };
        let mut call = Call { name, args, lambdas, context: self, nullable: None };
        let output = match function.typing {
            Typing::Signature(signature) => call.signature(signature)?,
            Typing::Rule(rule) => rule(&mut call)?,
            Typing::Rewrite(build) => {
                let shown = call.shown();
                let built = build(call)?;
                // Spark names `day + 1` after date_add, and `int(x)` after its argument.
                let keeps_name = !built.name.is_empty()
                    && (["+", "-", "*", "/"].contains(&name)
                        || function.names == super::cast::NAMED);
                return Ok(if keeps_name { built } else { built.named(shown) });
            }
        };
        let is_strict = !matches!(function.body, Body::Lenient(_));
        let nullable = call.nullable.unwrap_or_else(|| !is_strict || call.any_nullable());
        let shown = match output {
            SqlType::Map { .. } if name == "from_json" => "entries".into(),
            _ => call.shown(),
        };
        Ok(Typed { nullable, ..self.kernel(name, call.args, call.lambdas, output)? }.named(shown))
    }

    /// Applies a function's body to arguments that need no checking.
    pub(super) fn kernel(
        &self,
        name: &str,
        mut args: Vec<Typed>,
        lambdas: Vec<Lambda>,
        output: SqlType,
    ) -> Result<Typed> {
        let mut specs = Vec::new();
        for Lambda { parameters, captured, body } in lambdas {
            let fields =
                parameters.iter().chain(&captured).map(Attribute::internal_field).collect();
            let schema = DFSchema::from_unqualified_fields(fields, Default::default())?;
            specs.push(LambdaSpec {
                parameters: parameters.into_iter().map(|parameter| parameter.data_type).collect(),
                captured: (args.len()..args.len() + captured.len()).collect(),
                body: codec::encode_expr(&compile(&body.expr, &schema)?)?,
            });
            args.extend(captured.iter().map(Typed::from));
        }
        let inputs = args.iter().map(|arg| arg.data_type.clone()).collect();
        let spec = Spec {
            name: name.into(),
            inputs,
            output: output.clone(),
            zone: self.zone_id.clone(),
            lambdas: specs,
            modes: Modes::of(self),
        };
        let function = ScalarFunction::new_udf(
            Kernel::udf(spec)?,
            args.into_iter().map(|arg| arg.expr).collect(),
        );
        Ok(Typed::new(Expr::ScalarFunction(function), output, true))
    }
}

fn compile(expr: &Expr, schema: &DFSchema) -> Result<Arc<dyn PhysicalExpr>> {
    Ok(create_physical_expr(expr, schema, &ExecutionProps::new(), &Default::default())?)
}

impl Typed {
    pub fn constant(value: impl Into<Value>, data_type: SqlType) -> Result<Self> {
        let value = value.into();
        let scalar = ScalarValue::try_from_array(&value::write(&[&value], &data_type)?, 0)?;
        let name = super::naming::constant_name(&value, &data_type);
        Ok(Self::new(lit(scalar), data_type, value.is_null()).named(name))
    }

    pub fn integer(number: i32) -> Self {
        Self::new(lit(number), SqlType::Integer, false).named(number.to_string())
    }

    pub fn string(text: &str) -> Self {
        Self::new(lit(text), SqlType::String, false).named(text)
    }

    /// Whether some rows make it an error, so that it must not be computed for rows that do not
    /// need it.
    pub fn can_fail(&self) -> bool {
        let can_fail = |expr: &Expr| {
            let Expr::ScalarFunction(call) = expr else { return Ok(false) };
            let takes_position = ["_nth", "split_part"].contains(&call.name());
            let checks_input = CHECKED.contains(&call.name()) || call.name().starts_with("xpath");
            Ok(call.name() == "raise_error"
                || (checks_input && expr.any_column_refs())
                || (takes_position && call.args.last().is_some_and(Expr::any_column_refs)))
        };
        self.expr.exists(can_fail).unwrap_or(true)
    }

    /// The value of an expression that is the same for all rows.
    pub fn evaluate(&self) -> Result<Option<Value>> {
        let varies = |expr: &Expr| {
            Ok(matches!(
                expr,
                Expr::Column(_)
                    | Expr::OuterReferenceColumn(..)
                    | Expr::AggregateFunction(_)
                    | Expr::WindowFunction(_)
                    | Expr::ScalarSubquery(_)
                    | Expr::Exists(_)
                    | Expr::InSubquery(_)
            ))
        };
        if self.expr.exists(varies)? {
            return Ok(None);
        }
        let schema = DFSchema::empty();
        let options = RecordBatchOptions::new().with_row_count(Some(1));
        let one_row =
            RecordBatch::try_new_with_options(schema.inner().clone(), Vec::new(), &options)?;
        let result =
            compile(&self.expr, &schema)?.evaluate(&one_row).map_err(|error| match error {
                datafusion::error::DataFusionError::Execution(message) => {
                    crate::SqlError::Analysis(message)
                }
                other => other.into(),
            });
        Ok(value::read(&result?.into_array(1)?)?.pop())
    }
}

impl Call<'_> {
    fn shown(&self) -> String {
        let lambdas = self.lambdas.iter().map(|lambda| lambda.body.name.as_str());
        call_name(
            self.name.trim_start_matches('_'),
            &self.args.iter().map(|arg| arg.name.as_str()).chain(lambdas).collect::<Vec<_>>(),
        )
    }

    pub fn any_nullable(&self) -> bool {
        self.args.iter().any(|arg| arg.nullable)
    }

    pub fn type_of(&self, index: usize) -> SqlType {
        self.args.get(index).map_or(SqlType::Null, |arg| arg.data_type.clone())
    }

    pub fn arity(&self, allowed: impl RangeBounds<usize>) -> Result<()> {
        if allowed.contains(&self.args.len()) {
            return Ok(());
        }
        let counts: Vec<_> = (0..10)
            .filter(|count| allowed.contains(count))
            .map(|count| count.to_string())
            .collect();
        let wanted = if allowed.contains(&99) {
            format!("at least {}", counts[0])
        } else {
            counts.join(" or ")
        };
        bail!(
            "{} takes {wanted} argument(s), but was given {}",
            self.name.trim_start_matches('_'),
            self.args.len()
        )
    }

    /// The arguments, of which there must be `N`.
    pub fn exactly<const N: usize>(&self) -> Result<[Typed; N]> {
        self.arity(N..=N)?;
        Ok(std::array::from_fn(|index| self.args[index].clone()))
    }

    pub fn mismatch<T>(&self, wanted: &str) -> Result<T> {
        let types: Vec<_> = self.args.iter().map(|arg| arg.data_type.to_string()).collect();
        bail!(
            "cannot resolve {}: it needs {wanted}, but was given ({})",
            self.shown(),
            types.join(", ")
        )
    }

    /// Casts an argument, whatever its type.
    pub fn cast(&mut self, index: usize, to: &SqlType) -> Result<()> {
        self.args[index] = self.context.convert(self.args[index].clone(), to)?;
        Ok(())
    }

    /// Casts an argument if Spark would do so implicitly. `wanted` is a word of a signature.
    pub fn expect(&mut self, index: usize, wanted: &str) -> Result<()> {
        match coerce::implicit(&self.type_of(index), wanted) {
            Some(to) => self.cast(index, &to),
            None => self.mismatch(&format!("{wanted} as argument {}", index + 1)),
        }
    }

    /// Casts these arguments to the type that holds them all.
    pub fn unify(&mut self, indices: impl Iterator<Item = usize> + Clone) -> Result<SqlType> {
        let Some(common) = common_type(indices.clone().map(|index| &self.args[index].data_type))
        else {
            return self.mismatch("values of one type");
        };
        indices.into_iter().try_for_each(|index| self.cast(index, &common))?;
        Ok(common)
    }

    /// The value of an argument that must be a constant.
    pub fn constant(&self, index: usize) -> Result<Value> {
        match self.args.get(index).map(Typed::evaluate).transpose()?.flatten() {
            Some(value) => Ok(value),
            None => self.mismatch(&format!("a constant as argument {}", index + 1)),
        }
    }

    /// Coerces the arguments to a signature such as `string, int=1, any* -> string?`.
    ///
    /// A parameter may have a default after `=`, be optional (`?`) or repeat (`*`). The result is a
    /// type or the index of the argument whose type it has; `?` says that it can always be null.
    pub fn signature(&mut self, signature: &str) -> Result<SqlType> {
        let (parameters, result) = signature.rsplit_once("-> ").unwrap_or((signature, "0"));
        let parameters: Vec<_> =
            parameters.trim_end().split(", ").filter(|word| !word.is_empty()).collect();
        let least = parameters.iter().filter(|word| !word.contains(['=', '?', '*'])).count();
        self.arity(least..=if signature.contains('*') { usize::MAX } else { parameters.len() })?;
        for (word, default) in
            parameters.iter().skip(self.args.len()).map_while(|word| word.split_once('='))
        {
            let text = Typed::string(default.trim_matches('\''));
            let to = coerce::named_type(word);
            let value = super::cast::convert_value(
                &text.name.as_str().into(),
                &SqlType::String,
                &to,
                self.context.zone,
                false,
            );
            let is_bytes = to == SqlType::Binary;
            let constant = Typed::constant(value, to)?;
            self.args.push(if is_bytes { constant.named(text.name) } else { constant });
        }
        for index in 0..self.args.len() {
            let word = parameters[index.min(parameters.len() - 1)];
            self.expect(index, word.split(['=', '?', '*']).next().unwrap_or(word))?;
        }
        if result.ends_with('?') {
            self.nullable = Some(true);
        }
        let result = result.trim_end_matches('?');
        Ok(result.parse().map_or_else(|_| coerce::named_type(result), |index| self.type_of(index)))
    }

    /// Calls another function on the same arguments.
    pub fn forward(self, name: &str) -> Result<Typed> {
        self.context.call(name, self.args)
    }
}
