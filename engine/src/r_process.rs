//! What the driver and the workers share in dealing with an R process.

use std::io;
use std::os::fd::AsFd;

use tokio::io::{AsyncRead, AsyncReadExt};

/// Reads one message: its length as a double, since R has no 64-bit integer, then its bytes.
pub async fn read_message(pipe: &mut (impl AsyncRead + Unpin)) -> io::Result<Vec<u8>> {
    let mut length = [0; 8];
    pipe.read_exact(&mut length).await?;
    let length = f64::from_ne_bytes(length) as usize;
    let mut message = Vec::new();
    message.try_reserve_exact(length).map_err(io::Error::other)?;
    while message.len() < length {
        if (&mut *pipe).take((length - message.len()) as u64).read_buf(&mut message).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    Ok(message)
}

/// Asks for a larger pipe buffer, which saves context switches. A refusal only costs speed.
pub fn widen_pipe(_pipe: &impl AsFd) {
    #[cfg(target_os = "linux")]
    nix::fcntl::fcntl(_pipe, nix::fcntl::FcntlArg::F_SETPIPE_SZ(1 << 20)).ok();
}

/// What to tell a user whose `Rscript` would not run.
pub fn missing_r(rscript: &std::path::Path, cause: &str) -> String {
    format!(
        "R was not found: {} would not run ({cause}); install R (on Debian or Ubuntu: apt-get \
         install r-base-core) and put Rscript on the PATH, or name it in EMBR_RSCRIPT",
        rscript.display()
    )
}
