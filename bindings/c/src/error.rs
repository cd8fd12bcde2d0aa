//! Turns errors and panics into a status, and keeps each thread's last message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};

use gillnet::{BuildError, BuildErrorKind, LoadError, LoadErrorKind};

/// GILLNET_OK, GILLNET_STOPPED or a negative GILLNET_ERROR. Later releases may add errors.
pub type gillnet_status = i32;

pub const GILLNET_OK: gillnet_status = 0;
/// A callback asked to stop. This is not an error.
pub const GILLNET_STOPPED: gillnet_status = 1;
/// An argument is NULL, out of range or unknown, or its object can no longer be used.
pub const GILLNET_ERROR_ARGUMENT: gillnet_status = -1;
/// A pattern or an allowed phrase cannot be searched for, such as an empty one.
pub const GILLNET_ERROR_PATTERN: gillnet_status = -2;
/// Over 16 MiB a pattern, 100 million patterns, or 2 GiB in all; or the memory for them was refused.
pub const GILLNET_ERROR_LIMIT: gillnet_status = -3;
/// A file could not be read or written.
pub const GILLNET_ERROR_IO: gillnet_status = -4;
/// It is not a saved matcher.
pub const GILLNET_ERROR_FOREIGN: gillnet_status = -5;
/// The matcher was saved in a format that only a later release reads.
pub const GILLNET_ERROR_NEWER: gillnet_status = -6;
/// The end of the saved matcher is missing.
pub const GILLNET_ERROR_TRUNCATED: gillnet_status = -7;
/// The saved matcher is not as it was saved.
pub const GILLNET_ERROR_DAMAGED: gillnet_status = -8;
/// A bug in gillnet. Free the objects that the call used.
pub const GILLNET_ERROR_INTERNAL: gillnet_status = -9;

pub(crate) type Result<T = gillnet_status> = std::result::Result<T, Error>;

pub(crate) struct Error {
    status: gillnet_status,
    message: String,
}

impl Error {
    pub(crate) fn new(status: gillnet_status, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub(crate) fn argument(message: impl Display) -> Self {
        Self::new(GILLNET_ERROR_ARGUMENT, message)
    }

    pub(crate) fn about(self, subject: impl Display) -> Self {
        Self::new(self.status, format_args!("{subject}: {}", self.message))
    }
}

impl From<BuildError> for Error {
    fn from(error: BuildError) -> Self {
        use BuildErrorKind::{OutOfMemory, PatternTooLong, TooLarge, TooManyPatterns};
        match error.kind() {
            PatternTooLong | TooManyPatterns | TooLarge | OutOfMemory => {
                Self::new(GILLNET_ERROR_LIMIT, error)
            }
            _ => Self::new(GILLNET_ERROR_PATTERN, error),
        }
    }
}

impl From<LoadError> for Error {
    fn from(error: LoadError) -> Self {
        let status = match error.kind() {
            LoadErrorKind::Io => GILLNET_ERROR_IO,
            LoadErrorKind::Foreign => GILLNET_ERROR_FOREIGN,
            LoadErrorKind::Newer => GILLNET_ERROR_NEWER,
            LoadErrorKind::Truncated => GILLNET_ERROR_TRUNCATED,
            _ => GILLNET_ERROR_DAMAGED,
        };
        Self::new(status, error)
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// The cause of this thread's last error and its fix, in UTF-8, or "" if there has been none. The
/// string lasts until the thread's next error.
#[unsafe(no_mangle)]
pub extern "C" fn gillnet_error_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs the body of an exported function. A panic must not unwind into C.
#[inline(always)]
pub(crate) fn guard(body: impl FnOnce() -> Result) -> gillnet_status {
    let outcome = panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Error::new(GILLNET_ERROR_INTERNAL, format_args!("a bug in gillnet: {text}")))
    });
    outcome.unwrap_or_else(remember)
}

#[cold]
fn remember(error: Error) -> gillnet_status {
    let message = CString::new(error.message.replace('\0', "\\0")).unwrap_or_default();
    // In a thread's last destructors there is nowhere to keep it, and the status must do.
    let _ = MESSAGE.try_with(|last| last.replace(message));
    error.status
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("lane\0 {}", 17)), GILLNET_ERROR_INTERNAL);
        assert_eq!(MESSAGE.take().to_str(), Ok("a bug in gillnet: lane\\0 17"));
    }
}
