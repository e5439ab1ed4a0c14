//! The one DataFusion UDF behind every function of ours.

use std::any::Any;
use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, RecordBatch, RecordBatchOptions};
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use datafusion::error::DataFusionError;
use datafusion::logical_expr::{
    ColumnarValue, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature,
    Volatility,
};
use datafusion::physical_expr::PhysicalExpr;
use serde::{Deserialize, Serialize};

use super::value::{self, NULL, Value};
use super::{Body, Context, FUNCTIONS, RowFunction};
use crate::error::bail;
use crate::settings::{OLD_ARRAY_INSERT, REPEATED_MAP_KEYS, SIZE_OF_NULL};
use crate::text::Zone;
use crate::{Result, SqlError, SqlType};

/// A check for cancellation takes a lock, which would show in a quick function's every row.
const ROWS_BETWEEN_CHECKS: usize = 16;

/// All that tells one use of a function from another.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Spec {
    pub name: String,
    /// The arguments, and after them the columns that lambdas read.
    pub inputs: Vec<SqlType>,
    pub output: SqlType,
    pub zone: String,
    pub lambdas: Vec<LambdaSpec>,
    pub modes: Modes,
}

/// The settings that change what a function computes for a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Modes {
    pub size_of_null_is_null: bool,
    /// Whether a key that a map gets twice keeps its last value, and is no error.
    pub last_key_wins: bool,
    /// Whether `array_insert` at -1 puts its value before the last element, and not after it.
    pub inserts_before_last: bool,
}

impl Modes {
    pub(super) fn of(context: &Context) -> Self {
        Self {
            size_of_null_is_null: !context.is_on(&SIZE_OF_NULL),
            last_key_wins: REPEATED_MAP_KEYS.is("last_win", &context.settings),
            inserts_before_last: context.is_on(&OLD_ARRAY_INSERT),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct LambdaSpec {
    pub parameters: Vec<SqlType>,
    /// Which of the function's inputs the body reads, after its parameters.
    pub captured: Vec<usize>,
    /// A physical expression as protobuf.
    pub body: Vec<u8>,
}

#[derive(Debug)]
pub(crate) struct Kernel {
    pub(super) spec: Spec,
    zone: Zone,
    signature: Signature,
    lambdas: Vec<(Arc<dyn PhysicalExpr>, SchemaRef)>,
}

impl Kernel {
    pub(super) fn udf(spec: Spec) -> Result<Arc<ScalarUDF>> {
        let compile = |lambda: &LambdaSpec| {
            let types = lambda
                .parameters
                .iter()
                .chain(lambda.captured.iter().filter_map(|&i| spec.inputs.get(i)));
            let schema =
                Schema::new(types.map(|t| Field::new("", t.to_arrow(), true)).collect::<Vec<_>>());
            Ok((super::codec::decode_expr(&lambda.body, &schema)?, Arc::new(schema)))
        };
        let lambdas = spec.lambdas.iter().map(compile).collect::<Result<_>>()?;
        // Otherwise the optimiser would raise the error for a branch that is never taken.
        let volatility =
            if spec.name == "raise_error" { Volatility::Volatile } else { Volatility::Immutable };
        let signature = match spec.inputs.len() {
            0 => Signature::nullary(volatility),
            count => Signature::any(count, volatility),
        };
        Ok(Arc::new(ScalarUDF::new_from_impl(Self {
            zone: Zone::new(&spec.zone)?,
            spec,
            signature,
            lambdas,
        })))
    }

    /// The types of the arguments, and that of the result.
    pub fn types(&self) -> (&[SqlType], &SqlType) {
        (&self.spec.inputs, &self.spec.output)
    }

    /// For each lambda: its body, how many parameters it has, and which arguments it reads.
    pub fn lambdas(&self) -> impl Iterator<Item = (&Arc<dyn PhysicalExpr>, usize, &[usize])> {
        let pairs = self.lambdas.iter().zip(&self.spec.lambdas);
        pairs.map(|((body, _), spec)| (body, spec.parameters.len(), &spec.captured[..]))
    }

    fn compute(&self, call: ScalarFunctionArgs) -> Result<ArrayRef> {
        let rows = call.number_rows;
        if rows == 0 {
            return value::write(&[], &self.spec.output);
        }
        let arrays =
            || call.args.iter().map(|arg| arg.to_array(rows)).collect::<Result<Vec<_>, _>>();
        match FUNCTIONS.get(self.spec.name.as_str()).map_or(Body::None, |function| function.body) {
            Body::Strict(function) => self.by_row(&call, function, true),
            Body::Lenient(function) => self.by_row(&call, function, false),
            Body::Arrays(function) => function(&arrays()?),
            Body::FastPath(quick, function) => {
                quick(&self.spec, &arrays()?).map_or_else(|| self.by_row(&call, function, true), Ok)
            }
            Body::Borrowed(udf) => {
                let udf = udf();
                let scalars = vec![None; call.args.len()];
                let return_field = udf.return_field_from_args(ReturnFieldArgs {
                    arg_fields: &call.arg_fields,
                    scalar_arguments: &scalars,
                })?;
                let result = udf.invoke_with_args(ScalarFunctionArgs { return_field, ..call })?;
                Ok(cast(&result.into_array(rows)?, &self.spec.output.to_arrow())?)
            }
            Body::None => {
                bail!("the function {} is not known to this version of embr", self.spec.name)
            }
        }
    }

    fn by_row(
        &self,
        call: &ScalarFunctionArgs,
        function: RowFunction,
        is_strict: bool,
    ) -> Result<ArrayRef> {
        let read = |argument: &ColumnarValue| {
            value::read(&argument.to_array(match argument {
                ColumnarValue::Array(array) => array.len(),
                ColumnarValue::Scalar(_) => 1,
            })?)
        };
        let columns = call.args.iter().map(read).collect::<Result<Vec<_>>>()?;
        let own = self
            .spec
            .lambdas
            .iter()
            .flat_map(|lambda| &lambda.captured)
            .min()
            .copied()
            .unwrap_or(columns.len());
        let cache = RefCell::default();
        let mut values = Vec::new();
        let results = (0..call.number_rows).map(|row| {
            if row % ROWS_BETWEEN_CHECKS == 0 {
                crate::cancellation::check()?;
            }
            values.clear();
            values.extend(columns.iter().map(|column| &column[row.min(column.len() - 1)]));
            if is_strict && values[..own].iter().any(|value| value.is_null()) {
                return Ok(Value::Null);
            }
            function(&Row { values: &values[..own], all: &values, kernel: self, cache: &cache })
        });
        value::write(
            &results.collect::<Result<Vec<_>>>()?.iter().collect::<Vec<_>>(),
            &self.spec.output,
        )
    }
}

impl PartialEq for Kernel {
    fn eq(&self, other: &Self) -> bool {
        self.spec == other.spec
    }
}

impl Eq for Kernel {}

impl Hash for Kernel {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.spec.hash(state);
    }
}

impl ScalarUDFImpl for Kernel {
    fn name(&self) -> &str {
        &self.spec.name
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, _: &[DataType]) -> datafusion::error::Result<DataType> {
        Ok(self.spec.output.to_arrow())
    }

    /// DataFusion tells expressions apart by this name, and two casts of one column must differ.
    fn schema_name(
        &self,
        args: &[datafusion::logical_expr::Expr],
    ) -> datafusion::error::Result<String> {
        let mut hasher = std::hash::DefaultHasher::new();
        self.hash(&mut hasher);
        let args: Vec<_> = args.iter().map(|arg| arg.schema_name().to_string()).collect();
        Ok(format!("{}@{:x}({})", self.spec.name, hasher.finish() as u32, args.join(", ")))
    }

    fn invoke_with_args(
        &self,
        call: ScalarFunctionArgs,
    ) -> datafusion::error::Result<ColumnarValue> {
        self.compute(call).map(ColumnarValue::Array).map_err(|error| match error {
            SqlError::Plan(error) => error,
            other => DataFusionError::Execution(other.to_string()),
        })
    }
}

/// The arguments of one call.
pub(crate) struct Row<'a> {
    pub values: &'a [&'a Value],
    all: &'a [&'a Value],
    kernel: &'a Kernel,
    cache: &'a RefCell<Vec<(String, Rc<dyn Any>)>>,
}

impl<'a> Row<'a> {
    /// An argument, or null for an optional one that was left out.
    pub fn get(&self, index: usize) -> &'a Value {
        self.values.get(index).copied().unwrap_or(&NULL)
    }

    pub fn has(&self, index: usize) -> bool {
        index < self.values.len()
    }

    pub fn int(&self, index: usize) -> i64 {
        self.get(index).int()
    }

    pub fn float(&self, index: usize) -> f64 {
        self.get(index).float()
    }

    pub fn text(&self, index: usize) -> &'a str {
        self.get(index).text()
    }

    pub fn list(&self, index: usize) -> &'a [Value] {
        self.get(index).list()
    }

    pub fn type_of(&self, index: usize) -> &'a SqlType {
        &self.kernel.spec.inputs[index]
    }

    pub fn output(&self) -> &'a SqlType {
        &self.kernel.spec.output
    }

    /// The name that the function was called by.
    pub fn name(&self) -> &'a str {
        &self.kernel.spec.name
    }

    pub fn zone(&self) -> Zone {
        self.kernel.zone
    }

    pub fn modes(&self) -> Modes {
        self.kernel.spec.modes
    }

    /// What `compile` makes of a pattern, kept for the next rows.
    pub fn compiled<T: 'static>(
        &self,
        pattern: &str,
        compile: impl FnOnce(&str) -> Result<T>,
    ) -> Result<Rc<T>> {
        let mut cache = self.cache.borrow_mut();
        if let Some(found) = cache
            .iter()
            .filter(|(key, _)| key == pattern)
            .find_map(|(_, kept)| kept.clone().downcast().ok())
        {
            return Ok(found);
        }
        let compiled = Rc::new(compile(pattern)?);
        cache.truncate(15);
        cache.insert(0, (pattern.into(), compiled.clone()));
        Ok(compiled)
    }

    pub fn has_lambda(&self, index: usize) -> bool {
        index < self.kernel.lambdas.len()
    }

    /// Calls a lambda once for each list of arguments. It may have fewer parameters than that.
    pub fn apply<const N: usize>(&self, index: usize, calls: &[[&Value; N]]) -> Result<Vec<Value>> {
        let spec = &self.kernel.spec.lambdas[index];
        let (body, schema) = &self.kernel.lambdas[index];
        let parameters = spec.parameters.iter().enumerate().map(|(place, data_type)| {
            value::write(&calls.iter().map(|call| call[place]).collect::<Vec<_>>(), data_type)
        });
        let captured = spec
            .captured
            .iter()
            .map(|&input| value::write(&vec![self.all[input]; calls.len()], self.type_of(input)));
        let options = RecordBatchOptions::new().with_row_count(Some(calls.len()));
        let batch = RecordBatch::try_new_with_options(
            schema.clone(),
            parameters.chain(captured).collect::<Result<_>>()?,
            &options,
        )?;
        value::read(&body.evaluate(&batch)?.into_array(calls.len())?)
    }
}
