//! Plans as bytes. Each operator of ours serialises itself; the rest is Ballista's.

use std::sync::Arc;

use ballista_core::serde::{
    BallistaCodec, BallistaLogicalExtensionCodec, BallistaPhysicalExtensionCodec,
};
use datafusion::common::internal_datafusion_err;
use datafusion::error::Result;
use datafusion::execution::TaskContext;
use datafusion::logical_expr::{ScalarUDF, WindowUDF};
use datafusion::physical_plan::ExecutionPlan;
use datafusion_proto::physical_plan::{
    AsExecutionPlan, PhysicalExtensionCodec, PhysicalProtoConverterExtension,
};
use datafusion_proto::protobuf::PhysicalPlanNode;

use embr_sql::FunctionCodec;

use crate::operators::{OperatorExec, Plan};

/// No protobuf message starts with a zero byte, so this tells our operators from Ballista's.
const OURS: u8 = 0;

/// The codec for a scheduler or an executor.
pub fn ballista_codec() -> BallistaCodec {
    BallistaCodec::new(
        Arc::new(BallistaLogicalExtensionCodec::default()),
        Arc::new(Codec::default()),
    )
}

/// Whether this is one of our operators, which no rule of DataFusion or Ballista knows.
pub fn is_ours(operator: &Plan) -> bool {
    operator.is::<OperatorExec>()
}

/// A plan as the driver submits it.
pub fn encode_plan(plan: Arc<dyn ExecutionPlan>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    PhysicalPlanNode::try_from_physical_plan(plan, &Codec::default())?.try_encode(&mut bytes)?;
    Ok(bytes)
}

/// The inverse of [`encode_plan`].
pub fn decode_plan(bytes: &[u8], context: &TaskContext) -> Result<Arc<dyn ExecutionPlan>> {
    PhysicalPlanNode::try_decode(bytes)?.try_into_physical_plan(context, &Codec::default())
}

#[derive(Debug, Default)]
struct Codec(BallistaPhysicalExtensionCodec);

impl PhysicalExtensionCodec for Codec {
    fn try_decode_udf(&self, name: &str, bytes: &[u8]) -> Result<Arc<ScalarUDF>> {
        FunctionCodec.try_decode_udf(name, bytes)
    }

    fn try_decode_udwf(&self, name: &str, bytes: &[u8]) -> Result<Arc<WindowUDF>> {
        FunctionCodec.try_decode_udwf(name, bytes)
    }

    fn try_encode_udf(&self, udf: &ScalarUDF, bytes: &mut Vec<u8>) -> Result<()> {
        FunctionCodec.try_encode_udf(udf, bytes)
    }

    fn try_decode(
        &self,
        bytes: &[u8],
        inputs: &[Plan],
        context: &TaskContext,
        converter: &dyn PhysicalProtoConverterExtension,
    ) -> Result<Plan> {
        let Some((&OURS, json)) = bytes.split_first() else {
            return self.0.try_decode(bytes, inputs, context, converter);
        };
        let operator = serde_json::from_slice(json).map_err(|e| internal_datafusion_err!("{e}"))?;
        OperatorExec::plan(Arc::new(operator), inputs.to_vec())
    }

    fn try_encode(
        &self,
        node: Plan,
        bytes: &mut Vec<u8>,
        converter: &dyn PhysicalProtoConverterExtension,
    ) -> Result<()> {
        let Some(exec) = node.downcast_ref::<OperatorExec>() else {
            return self.0.try_encode(node, bytes, converter);
        };
        bytes.push(OURS);
        serde_json::to_writer(bytes, exec.operator()).map_err(|e| internal_datafusion_err!("{e}"))
    }
}
