//! Random numbers: the seeded generator that some packers use as a key stream, and chance.

use rand_mt::Mt;

use super::{Args, Builtin, decoder, plain, scalar};
use crate::machine::Machine;
use crate::meter;
use crate::value::{Abort, Array, Outcome, Slot, Value};

/// What PHP's `mt_getrandmax` gives.
const RAND_MAX: i64 = i32::MAX as i64;
/// The seed takes the low 32 bits of the state, so draws are counted above them.
const ONE_DRAW: i64 = 1 << 32;

pub struct Generator {
    /// The seed plus `ONE_DRAW` for each number drawn. In a slot, so that speculation can undo it.
    state: Slot,
    /// The twister as it is in some state: usually the present one.
    cached: Option<(i64, Box<Mt>)>,
    /// Makes up the numbers that PHP would draw at random: see `retry`.
    stand_in: Option<Box<Mt>>,
    /// Whether the script has asked for such a number.
    pub was_wanted: bool,
}

impl Default for Generator {
    fn default() -> Self {
        Self { state: Slot::new(Value::Null), cached: None, stand_in: None, was_wanted: false }
    }
}

impl Generator {
    pub fn stand_in(&mut self, seed: Option<u32>) {
        self.stand_in = seed.map(|seed| Box::new(Mt::new(seed)));
    }
}

pub static ALL: &[Builtin] = &[
    scalar("getrandmax", |_, _| Ok(RAND_MAX.into())),
    plain("mt_srand", |machine, args| {
        let seed = args.int(0).ok().filter(|_| args.has(0) && matches!(args.int(1), Ok(0)));
        let state = machine.environment.random.state.clone();
        machine.store(&state, seed.map_or(Value::Null, |seed| i64::from(seed as u32).into()));
        Ok(Value::Null)
    }),
    scalar("mt_rand", mt_rand),
    scalar("random_int", |machine, args| match (args.int(0)?, args.int(1)?) {
        (low, high) if low > high => Err(Abort::Unsupported),
        (low, high) => {
            let offset = u64::from(by_chance(machine)?) % high.abs_diff(low).saturating_add(1);
            Ok(low.wrapping_add_unsigned(offset).into())
        }
    }),
    plain("random_bytes", |machine, args| {
        let (len, first) = (args.size(0)?, by_chance(machine)?);
        meter::reserve(len)?;
        meter::spend(200 + len / 4)?;
        let mut bytes = vec![0; len];
        Mt::new(first).fill_bytes(&mut bytes);
        Ok(bytes.into())
    }),
    plain("uniqid", |machine, args| {
        let id = format!("{:08x}{:05x}", super::clock::NOW, by_chance(machine)? >> 12);
        let more = if args.flag(1)? {
            format!("0.{:08}", by_chance(machine)? % 100_000_000)
        } else {
            String::new()
        };
        Ok([&*args.str(0)?, id.as_bytes(), more.as_bytes()].concat().into())
    }),
    scalar("lcg_value", |machine, _| Ok((f64::from(by_chance(machine)?) / 2f64.powi(32)).into())),
    plain("array_rand", |machine, args| match (args.array(0)?, args.int_or(1, 1)?) {
        (array, 1) if array.len() > 0 => {
            let at = random_up_to(machine, array.len() as u64 - 1)?;
            Ok(array.at(at as usize).map(|(key, _)| key.to_value()).unwrap_or_default())
        }
        _ => Err(Abort::Unsupported),
    }),
    decoder("str_shuffle", |machine, args| Ok(shuffled(machine, args.str(0)?.to_vec())?.into())),
    scalar("shuffle", |machine, args| {
        let array = Array::list(shuffled(machine, args.array(0)?.values().collect())?)?;
        args.set(machine, 0, array);
        Ok(Value::TRUE)
    })
    .by_ref(0),
];

/// A number that no seed decides.
fn by_chance(machine: &mut Machine) -> Outcome<u32> {
    let random = &mut machine.environment.random;
    random.was_wanted = true;
    let number = random.stand_in.as_mut().map(|twister| twister.next_u32());
    number.ok_or_else(|| Abort::Unknown(machine.random_number().into()))
}

fn next_random(machine: &mut Machine) -> Outcome<u32> {
    let slot = machine.environment.random.state.clone();
    let state = match slot.get() {
        Value::Int(state @ 0..) => state,
        Value::Null => return by_chance(machine),
        _ => {
            return Err(Abort::Unknown(machine.random_number().into()));
        }
    };
    let mut twister = match machine.environment.random.cached.take() {
        Some((cached, twister)) if cached == state => twister,
        _ => {
            let (mut twister, draws) = (Box::new(Mt::new(state as u32)), state / ONE_DRAW);
            meter::spend(200 + draws as usize / 4)?;
            for _ in 0..draws {
                twister.next_u32();
            }
            twister
        }
    };
    let (number, state) = (twister.next_u32(), state.wrapping_add(ONE_DRAW));
    machine.environment.random.cached = Some((state, twister));
    machine.store(&slot, state.into());
    Ok(number)
}

fn mt_rand(machine: &mut Machine, args: Args) -> Outcome {
    match (args.int(0)?, args.int(1)?) {
        _ if args.0.is_empty() => Ok(i64::from(next_random(machine)? >> 1).into()),
        (low, high) if low > high => Err(Abort::Unsupported),
        (low, high) => Ok((low + random_up_to(machine, high.abs_diff(low))? as i64).into()),
    }
}

/// PHP's own rejection sampling, which decides how many numbers are drawn.
fn random_up_to(machine: &mut Machine, highest: u64) -> Outcome<u64> {
    let count = u32::try_from(highest).map_err(|_| Abort::Unsupported)?.wrapping_add(1);
    let mut number = next_random(machine)?;
    if count == 0 {
        return Ok(number.into());
    }
    while !count.is_power_of_two() && number > u32::MAX - u32::MAX % count - 1 {
        number = next_random(machine)?;
    }
    Ok((number % count).into())
}

fn shuffled<T>(machine: &mut Machine, mut items: Vec<T>) -> Outcome<Vec<T>> {
    meter::spend(items.len())?;
    for last in (1..items.len()).rev() {
        items.swap(last, random_up_to(machine, last as u64)? as usize);
    }
    Ok(items)
}
