//! Counts steps and live bytes against the limits.
//!
//! A hostile script must end, and must end at the same point on every machine, so work is counted
//! and not timed. A *step* is the evaluation of one instruction or compound expression. Anything
//! whose cost the script controls pays in proportion: `md5($s)` for the length of `$s`, a copy of
//! an array for its elements. The small numbers passed to `charge` and `spend` throughout the crate
//! are such estimates, in steps.
//!
//! `charge` only subtracts, so it can be called where nothing can fail, as in `Clone`. `spend`
//! subtracts and then checks. Every instruction spends, so a debt is noticed by the next one at the
//! latest.
//!
//! Memory is counted by [`MemoryCharge`], a field of each value that takes its bytes from the
//! allowance and gives them back when dropped. That comes after the allocation, so code whose
//! result may be huge asks first, with `fits` or `reserve`: `str_repeat('ab', PHP_INT_MAX)` must
//! fail before it allocates.
//!
//! The counts are per thread, so that a value can give its bytes back when it is dropped and a
//! copy-on-write can charge for itself, with no reference to the evaluator.

use std::cell::Cell;

use crate::limits::Limit;
use crate::value::{Abort, Outcome};

/// Bytes that can be copied or compared in about the time of one step. With a lower value, a
/// decoder that cuts its input with `substr` on every turn reached the step limit on a file of
/// ordinary size.
const BYTES_PER_STEP: usize = 512;

thread_local! {
    static STEPS_LEFT: Cell<i64> = const { Cell::new(i64::MAX) };
    static BYTES_LEFT: Cell<i64> = const { Cell::new(0) };
}

/// Far from overflow whatever is added or taken away later.
fn clamp(amount: u64) -> i64 {
    amount.min(1 << 56) as i64
}

pub fn allow_steps(steps: u64) {
    STEPS_LEFT.set(clamp(steps));
}

pub fn steps_left() -> u64 {
    STEPS_LEFT.get().max(0) as u64
}

/// Runs `work` with at most `steps` of those that are left.
pub fn within_steps<T>(steps: u64, work: impl FnOnce() -> T) -> T {
    let withheld = STEPS_LEFT.get().saturating_sub(clamp(steps)).max(0);
    STEPS_LEFT.set(STEPS_LEFT.get() - withheld);
    let result = work();
    STEPS_LEFT.set(STEPS_LEFT.get() + withheld);
    result
}

/// Call while no value is alive on this thread.
pub fn allow_bytes(bytes: usize) {
    BYTES_LEFT.set(clamp(bytes as u64));
}

pub fn bytes_left() -> usize {
    BYTES_LEFT.get().max(0) as usize
}

/// Charges for work; the next check fails if that was too much.
#[inline]
pub fn charge(steps: usize) {
    STEPS_LEFT.set(STEPS_LEFT.get().saturating_sub(clamp(steps as u64)));
}

#[inline]
pub fn charge_copy(bytes: usize) {
    charge(bytes / BYTES_PER_STEP);
}

/// Charges for work and checks both limits.
#[inline]
pub fn spend(steps: usize) -> Outcome<()> {
    charge(steps);
    if BYTES_LEFT.get() < 0 {
        Err(Abort::Limit(Limit::Memory))
    } else if STEPS_LEFT.get() < 0 {
        Err(Abort::Limit(Limit::Steps))
    } else {
        Ok(())
    }
}

/// Checks that `bytes` more would fit.
#[inline]
pub fn fits(bytes: usize) -> Outcome<()> {
    if bytes > bytes_left() { Err(Abort::Limit(Limit::Memory)) } else { Ok(()) }
}

/// Call before allocating and filling `bytes`.
#[inline]
pub fn reserve(bytes: usize) -> Outcome<()> {
    fits(bytes)?;
    spend(bytes / BYTES_PER_STEP)
}

/// Counts as live memory until it is dropped.
#[derive(Debug, Default)]
pub struct MemoryCharge(usize);

impl MemoryCharge {
    #[inline]
    pub fn new(bytes: usize) -> Self {
        BYTES_LEFT.set(BYTES_LEFT.get() - bytes as i64);
        Self(bytes)
    }

    #[inline]
    pub fn set(&mut self, bytes: usize) {
        *self = Self::new(bytes);
    }

    pub fn add(&mut self, bytes: usize) {
        self.set(self.0 + bytes);
    }
}

impl Clone for MemoryCharge {
    fn clone(&self) -> Self {
        charge_copy(self.0);
        Self::new(self.0)
    }
}

impl Drop for MemoryCharge {
    #[inline]
    fn drop(&mut self) {
        BYTES_LEFT.set(BYTES_LEFT.get() + self.0 as i64);
    }
}
