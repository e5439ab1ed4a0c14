//! Why a call to a server has failed.

use std::io;

/// The result of a call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with a message for the user.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Signing in is not possible, for this reason.
    #[error("{0}")]
    SignIn(String),
    /// The server has been asked for Kerberos, and does not have it.
    #[error("{0} does not use Kerberos, though hadoop.security.authentication says so")]
    Unsecured(String),
    /// The server has answered with an exception.
    #[error("{message}")]
    Remote {
        /// The Java class, without its package.
        class: String,
        /// What the server says.
        message: String,
    },
    /// The server has not answered.
    #[error("{what}: {source}")]
    Io {
        /// Which server it is.
        what: String,
        /// The system's error.
        source: io::Error,
    },
}

impl Error {
    /// Whether it is an exception of this class.
    pub fn is(&self, wanted: &str) -> bool {
        matches!(self, Self::Remote { class, .. } if class == wanted)
    }

    /// Whether the server is away or not the active one, so that another try may succeed.
    pub fn is_absence(&self) -> bool {
        matches!(self, Self::Io { .. })
            || self.is("StandbyException")
            || self.is("RetriableException")
    }
}

/// Returns an [`Error::SignIn`] with a formatted message.
macro_rules! cannot_sign_in {
    ($($message:tt)*) => { return Err($crate::Error::SignIn(format!($($message)*))) };
}
pub(crate) use cannot_sign_in;
