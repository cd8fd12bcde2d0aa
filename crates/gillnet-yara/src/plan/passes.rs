//! Picks the pass for an input.
//!
//! Most rules are for files of one format and up to some size, so few are left for a large file, and
//! a pass with only their pieces is faster. One is built once the time lost for want of it would
//! have paid for it, and then serves all inputs that leave the same rules or somewhat fewer.

use std::sync::{Arc, Mutex, PoisonError};

use gillnet::BuildError;

use super::pass::{Basis, Pass};
use crate::condition::{Expr, Program};

/// Testing a thousand guards takes about as long as searching a fiftieth of this.
const MIN_FITTED_LEN: usize = 256 << 10;
/// Building a pass takes about as long as searching this many bytes for each of its rules.
const BYTES_TO_PAY_FOR_A_RULE: usize = 4 << 10;
/// Each takes some megabytes. The oldest makes room.
const MAX_PASSES: usize = 12;

/// Rules with triggers that have the same guard.
pub(super) type Group = (Expr, Vec<u32>);

pub(crate) struct Passes {
    basis: Basis,
    groups: Vec<Group>,
    /// For all rules.
    pub(crate) full: Arc<Pass>,
    fitted: Mutex<Fitted>,
}

#[derive(Default)]
struct Fitted {
    /// Each with the groups that it is for.
    passes: Vec<(Vec<bool>, Arc<Pass>)>,
    /// About how many bytes' worth of searching fitted passes would have saved since the last.
    wasted_bytes: usize,
}

impl Passes {
    pub(super) fn new(
        program: &Program,
        basis: Basis,
        groups: Vec<Group>,
    ) -> Result<Self, BuildError> {
        let full = Pass::new(program, &basis, &mut groups.iter().flat_map(|(_, rules)| rules))?;
        Ok(Self { basis, groups, full: full.into(), fitted: Mutex::default() })
    }

    /// `None` if no rule with triggers can hold. `may_hold` tests a guard on the input.
    pub(crate) fn for_input<'a>(
        &'a self,
        program: &Program,
        len: usize,
        mut may_hold: impl FnMut(&'a Expr) -> bool,
    ) -> Option<Arc<Pass>> {
        let mut each = self.groups.iter().map(|(guard, _)| may_hold(guard));
        if len < MIN_FITTED_LEN {
            return each.any(|holds| holds).then(|| Arc::clone(&self.full));
        }
        let wanted: Vec<_> = each.collect();
        wanted.contains(&true).then(|| self.fitted_to(program, wanted, len))
    }

    fn rules<'a>(&'a self, groups: &'a [bool]) -> impl Iterator<Item = &'a Vec<u32>> {
        self.groups.iter().zip(groups).filter(|(_, is_in)| **is_in).map(|((_, rules), _)| rules)
    }

    fn fitted_to(&self, program: &Program, wanted: Vec<bool>, len: usize) -> Arc<Pass> {
        let mut fitted = self.fitted.lock().unwrap_or_else(PoisonError::into_inner);
        let covers = |groups: &[bool]| groups.iter().zip(&wanted).all(|(has, wants)| has >= wants);
        let usable =
            fitted.passes.iter().filter(|(groups, _)| covers(groups)).map(|(_, pass)| pass);
        let best = Arc::clone(usable.min_by_key(|pass| pass.rule_count).unwrap_or(&self.full));
        let rule_count: usize = self.rules(&wanted).map(Vec::len).sum();
        if 2 * best.rule_count <= 3 * rule_count {
            return best;
        }
        fitted.wasted_bytes += len - len / best.rule_count * rule_count;
        // Part of the cost is that of going through all rules.
        if fitted.wasted_bytes < BYTES_TO_PAY_FOR_A_RULE * (rule_count + program.rules.len() / 8) {
            return best;
        }
        // It has fewer pieces than the full pass, so it can be built.
        let Ok(pass) = Pass::new(program, &self.basis, &mut self.rules(&wanted).flatten()) else {
            return best;
        };
        let pass = Arc::new(pass);
        if fitted.passes.len() == MAX_PASSES {
            fitted.passes.remove(0);
        }
        fitted.passes.push((wanted, Arc::clone(&pass)));
        fitted.wasted_bytes = 0;
        pass
    }
}
