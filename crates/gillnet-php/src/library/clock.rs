//! The time as the script sees it: a clock that stands still, or one that cannot be known.

use super::{Builtin, list, plain, scalar};
use crate::machine::Machine;
use crate::value::{Abort, OriginKind, Outcome, Value};

/// 2020-01-01 00:00:00 UTC.
pub const NOW: i64 = 1_577_836_800;
/// What a message calls the clock when it is unknown.
pub const THE_TIME: &str = "the date and time";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Timing {
    /// It is `NOW`.
    #[default]
    Stopped,
    /// The same, and the run is given up if the script seems to refuse that date: see `retry`.
    OnTrial,
    Unknown,
}

#[derive(Default)]
pub struct Clock {
    pub timing: Timing,
    pub was_read: bool,
    /// A run `OnTrial` has been given up.
    pub was_refused: bool,
    /// How far `usleep` has moved it.
    microseconds: u32,
}

pub static ALL: &[Builtin] = &[
    scalar("time", |machine, _| Ok(seconds(machine)?.into())),
    plain("microtime", |machine, args| {
        let now = seconds(machine)?;
        let fraction = f64::from(machine.environment.clock.microseconds) / 1e6;
        Ok(if args.flag(0)? {
            Value::Float(now as f64 + fraction)
        } else {
            format!("{fraction:.8} {now}").into()
        })
    }),
    plain("hrtime", |_, args| if args.flag(0)? { Ok(NOW.into()) } else { list([NOW, 0]) }),
    plain("sleep", |_, _| Ok(Value::Int(0))),
    // Enough to end a loop that waits for the clock to tick, and too little to look like a debugger.
    plain("usleep", |machine, _| {
        let clock = &mut machine.environment.clock;
        clock.microseconds = (clock.microseconds + 1) % 1_000_000;
        Ok(Value::Null)
    }),
];

fn seconds(machine: &mut Machine) -> Outcome<i64> {
    machine.environment.clock.was_read = true;
    match machine.environment.clock.timing {
        Timing::Unknown => {
            Err(Abort::Unknown(machine.unknown(OriginKind::Outside, THE_TIME).into()))
        }
        _ => Ok(NOW),
    }
}
