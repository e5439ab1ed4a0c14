//! Why a statement or tree could not be resolved.

use datafusion::arrow::error::ArrowError;
use datafusion::error::DataFusionError;

/// The result of parsing or resolving.
pub type Result<T, E = SqlError> = std::result::Result<T, E>;

/// A failure before anything runs. Messages are written for the user, in display names.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SqlError {
    /// The text is not valid Spark SQL.
    #[error("{0}")]
    Parse(String),
    /// A name, type or argument is wrong.
    #[error("{0}")]
    Analysis(String),
    /// Spark accepts this and embr does not. Holds the name of the feature.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// A table is not among those that the session has loaded.
    #[error("{0}")]
    MissingTable(Box<MissingTable>),
    /// DataFusion refused a plan that the resolver built. Its own text is only in the source.
    #[error("{}", plan_message(.0))]
    Plan(#[from] DataFusionError),
}

impl SqlError {
    /// Whether the fault is embr's own.
    pub fn is_internal(&self) -> bool {
        matches!(self, Self::Plan(error) if users_cause(error).is_none())
    }
}

/// DataFusion writes of its own operators and of columns by their ids, which mean nothing to a user.
fn plan_message(error: &DataFusionError) -> &str {
    users_cause(error).unwrap_or(
        "embr cannot plan this query, through a fault of its own; a simpler form of it may work",
    )
}

/// What is wrong with a value of the user's, if that is the cause.
fn users_cause(error: &DataFusionError) -> Option<&str> {
    match error.find_root() {
        // These come from embr's functions, when a constant is computed.
        DataFusionError::Execution(message) => Some(message),
        DataFusionError::ArrowError(cause, _)
            if matches!(**cause, ArrowError::ArithmeticOverflow(_)) =>
        {
            Some("a result is too large for its type")
        }
        _ => None,
    }
}

/// A name that the caller may find in the stored catalog, and load before it tries again.
#[derive(Debug)]
pub struct MissingTable {
    /// The parts of the name.
    pub written: Vec<String>,
    /// Where the name points.
    pub key: crate::TableKey,
    /// The names to suggest instead.
    pub known: Vec<String>,
}

impl std::fmt::Display for MissingTable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let near = suggest(&self.key.1, self.known.iter().map(String::as_str), 3);
        write!(f, "the table or view `{}` cannot be found.{near}", self.written.join("."))
    }
}

/// Returns an [`SqlError::Analysis`] with a formatted message.
macro_rules! bail {
    ($($message:tt)*) => { return Err($crate::SqlError::Analysis(format!($($message)*))) };
}
pub(crate) use bail;

pub(crate) fn unsupported<T>(feature: impl Into<String>) -> Result<T> {
    Err(SqlError::Unsupported(feature.into()))
}

/// A sentence that offers the candidates that are most like `name`, if there are any.
pub(crate) fn suggest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
    most: usize,
) -> String {
    let distance =
        |other: &&str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let mut nearest: Vec<_> = candidates.collect();
    nearest.sort_by_cached_key(|other| (distance(other), *other));
    nearest.dedup();
    let quoted: Vec<_> = nearest.iter().take(most).map(|other| format!("`{other}`")).collect();
    if quoted.is_empty() { String::new() } else { format!(" Did you mean {}?", quoted.join(", ")) }
}

impl From<ArrowError> for SqlError {
    fn from(error: ArrowError) -> Self {
        Self::Plan(error.into())
    }
}
