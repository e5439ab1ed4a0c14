//! The frames that R holds.

use std::collections::HashMap;

use embr_sql::{Frame, FrameId};
use serde_json::{Value as Json, json};

use crate::Result;
use crate::error::invalid;

/// Each frame with the number of its handles in R.
#[derive(Default)]
pub(super) struct Frames(HashMap<FrameId, (Frame, usize)>);

impl Frames {
    pub fn get(&self, id: FrameId) -> Result<&Frame> {
        match self.0.get(&id) {
            Some((frame, _)) => Ok(frame),
            None => invalid!("this SparkDataFrame belongs to a session that has ended"),
        }
    }

    /// Keeps a frame, and gives R's handle on it.
    pub fn hand_out(&mut self, frame: Frame) -> Json {
        let columns = frame.columns().iter().map(|column| {
            json!({
                "id": column.id, "name": column.name, "data_type": column.data_type,
                "nullable": column.nullable, "type": column.data_type.to_string(),
            })
        });
        let handle = json!({ "id": frame.id(), "columns": columns.collect::<Json>() });
        self.0.entry(frame.id()).or_insert((frame, 0)).1 += 1;
        handle
    }

    /// Takes back handles that R has garbage-collected.
    pub fn release(&mut self, ids: &[FrameId]) {
        for id in ids {
            if let Some((frame, handles @ 2..)) = self.0.remove(id) {
                self.0.insert(*id, (frame, handles - 1));
            }
        }
    }
}
