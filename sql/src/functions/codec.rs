//! Our functions in a serialised plan.

use std::sync::Arc;

use datafusion::arrow::datatypes::Schema;
use datafusion::common::{internal_datafusion_err, not_impl_err};
use datafusion::error::Result;
use datafusion::execution::TaskContext;
use datafusion::logical_expr::{ScalarUDF, WindowUDF};
use datafusion::physical_expr::PhysicalExpr;
use datafusion::physical_plan::ExecutionPlan;
use datafusion_proto::physical_plan::from_proto::parse_physical_expr;
use datafusion_proto::physical_plan::to_proto::serialize_physical_expr;
use datafusion_proto::physical_plan::{PhysicalExtensionCodec, PhysicalProtoConverterExtension};
use prost::Message;

use super::kernel::Kernel;

/// Encodes the functions of a resolved plan. Its aggregates are all DataFusion's own.
#[derive(Debug)]
pub struct FunctionCodec;

impl PhysicalExtensionCodec for FunctionCodec {
    fn try_encode_udf(&self, udf: &ScalarUDF, bytes: &mut Vec<u8>) -> Result<()> {
        match udf.inner().downcast_ref::<Kernel>() {
            Some(kernel) => serde_json::to_writer(bytes, &kernel.spec)
                .map_err(|e| internal_datafusion_err!("{e}")),
            None => Ok(()),
        }
    }

    fn try_decode_udf(&self, name: &str, bytes: &[u8]) -> Result<Arc<ScalarUDF>> {
        let spec =
            serde_json::from_slice(bytes).map_err(|e| internal_datafusion_err!("{name}: {e}"))?;
        Kernel::udf(spec).map_err(|error| internal_datafusion_err!("{error}"))
    }

    fn try_decode_udwf(&self, name: &str, _: &[u8]) -> Result<Arc<WindowUDF>> {
        super::skip_nulls::by_name(name)
            .or_else(|| super::moving_frames::by_name(name))
            .ok_or_else(|| internal_datafusion_err!("no window function {name}"))
    }

    fn try_decode(
        &self,
        _: &[u8],
        _: &[Arc<dyn ExecutionPlan>],
        _: &TaskContext,
        _: &dyn PhysicalProtoConverterExtension,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        not_impl_err!("this codec knows only functions")
    }

    fn try_encode(
        &self,
        node: Arc<dyn ExecutionPlan>,
        _: &mut Vec<u8>,
        _: &dyn PhysicalProtoConverterExtension,
    ) -> Result<()> {
        not_impl_err!("this codec does not know {}", node.name())
    }
}

pub(super) fn encode_expr(expr: &Arc<dyn PhysicalExpr>) -> Result<Vec<u8>> {
    Ok(serialize_physical_expr(expr, &FunctionCodec)?.encode_to_vec())
}

pub(super) fn decode_expr(bytes: &[u8], schema: &Schema) -> Result<Arc<dyn PhysicalExpr>> {
    let node = Message::decode(bytes).map_err(|error| internal_datafusion_err!("{error}"))?;
    parse_physical_expr(&node, &TaskContext::default(), schema, &FunctionCodec)
}
