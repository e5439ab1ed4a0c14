//! DataFusion's window functions with `IGNORE NULLS`.
//!
//! Its serialisation drops that flag without a word, so here it is part of the function.

use std::sync::Arc;

use datafusion::arrow::datatypes::FieldRef;
use datafusion::error::Result;
use datafusion::logical_expr::function::{
    ExpressionArgs, PartitionEvaluatorArgs, WindowUDFFieldArgs,
};
use datafusion::logical_expr::{PartitionEvaluator, Signature, WindowUDF, WindowUDFImpl};
use datafusion::physical_expr::PhysicalExpr;

const PREFIX: &str = "skip_nulls_";

#[derive(Debug, PartialEq, Eq, Hash)]
struct SkipNulls {
    name: String,
    inner: Arc<WindowUDF>,
}

pub(crate) fn skip_nulls(inner: Arc<WindowUDF>) -> Arc<WindowUDF> {
    Arc::new(WindowUDF::new_from_impl(SkipNulls {
        name: format!("{PREFIX}{}", inner.name()),
        inner,
    }))
}

pub(super) fn by_name(name: &str) -> Option<Arc<WindowUDF>> {
    let mut all = datafusion::functions_window::all_default_window_functions().into_iter();
    all.find(|inner| name.strip_prefix(PREFIX) == Some(inner.name())).map(skip_nulls)
}

impl WindowUDFImpl for SkipNulls {
    fn name(&self) -> &str {
        &self.name
    }

    fn signature(&self) -> &Signature {
        self.inner.signature()
    }

    fn expressions(&self, args: ExpressionArgs<'_>) -> Vec<Arc<dyn PhysicalExpr>> {
        self.inner.expressions(args)
    }

    fn field(&self, args: WindowUDFFieldArgs<'_>) -> Result<FieldRef> {
        self.inner.field(args)
    }

    fn partition_evaluator(
        &self,
        args: PartitionEvaluatorArgs<'_>,
    ) -> Result<Box<dyn PartitionEvaluator>> {
        let args = PartitionEvaluatorArgs::new(
            args.input_exprs(),
            args.input_fields(),
            args.is_reversed(),
            true,
        );
        self.inner.partition_evaluator_factory(args)
    }
}
