//! The variables of the latest calls, which OpenCPU calls sessions.

use std::collections::{HashMap, VecDeque};

use parking_lot::Mutex;
use serde_json::{Map, Value};

const MOST_CALLS: usize = 10_000;
const MOST_BYTES: usize = 128 << 20;

#[derive(Default)]
pub struct Results(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    /// As JSON text, which is smaller and has a known size.
    variables: HashMap<String, String>,
    keys: VecDeque<String>,
    bytes: usize,
}

impl Results {
    pub fn keep(&self, key: &str, variables: Map<String, Value>) {
        let text = Value::Object(variables).to_string();
        let mut kept = self.0.lock();
        kept.bytes += text.len();
        while (kept.keys.len() >= MOST_CALLS || kept.bytes > MOST_BYTES)
            && let Some(oldest) = kept.keys.pop_front()
        {
            kept.bytes -= kept.variables.remove(&oldest).map_or(0, |text| text.len());
        }
        kept.keys.push_back(key.into());
        kept.variables.insert(key.into(), text);
    }

    pub fn get(&self, key: &str, name: &str) -> Result<Value, String> {
        let text = self
            .0
            .lock()
            .variables
            .get(key)
            .cloned()
            .ok_or("there is no such session, or it has expired")?;
        let mut variables: Map<String, Value> =
            serde_json::from_str(&text).map_err(|error| error.to_string())?;
        variables.remove(name).ok_or_else(|| format!("object '{name}' not found"))
    }
}
