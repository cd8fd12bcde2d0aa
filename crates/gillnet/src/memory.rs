//! Turns a lack of memory for a large build into an error. A failed allocation ends the process, so
//! the room for each stage is asked for beforehand, and given back untouched.

use crate::{BuildError, BuildErrorKind};

/// For less than this, asking is not worth a system call.
const LARGE_BYTES: usize = 1 << 20;

/// Checks that `bytes` can be allocated, for a list of `count` patterns.
pub(crate) fn check_room(bytes: usize, count: usize) -> Result<(), BuildError> {
    let mut room = Vec::<u8>::new();
    if bytes >= LARGE_BYTES && room.try_reserve_exact(bytes).is_err() {
        return Err(BuildError::new(BuildErrorKind::OutOfMemory, count.saturating_sub(1), ""));
    }
    // An allocation that nothing uses could be optimised away.
    std::hint::black_box(&mut room);
    Ok(())
}
