//! The engines' stage of a search: finds occurrences in plain bytes, with whatever strategy is the
//! fastest so far. It knows nothing of text rules or match kinds.

mod saved;

use std::ops::Range;

pub(crate) use saved::LAYOUT;

use crate::BuildError;
use crate::duplicates::Duplicates;
use crate::engine::{Dictionary, DirectSearch, Engine, Hits, Want};
use crate::learn::{Call, Learner};
use crate::memory::check_room;
use crate::patterns::PatternSet;
use crate::plan::{Fitting, GroupPlan, Method, Plan, Planner};
use crate::simd::{Cpu, Isa};
use crate::strategy::{Context, Group, ScanState, Strategy};

/// Twice the most memory that building took at once on lists of up to two million words, numbers and
/// host names, since tables grow by doubling. The first is for finding duplicates, for planning and
/// for a filter.
const BUILD_BYTES_PER_PATTERN: usize = 64;
const TRIE_BUILD_BYTES_PER_BYTE: usize = 24;

/// Overrides the planner, for tests and benchmarks. An engine that cannot hold the patterns is
/// ignored: `Single` and `Kmp` take up to 8, the tries only those of up to 1024 bytes, `CharTrie`
/// only UTF-8 without four-byte characters, and `Dfa` under 64 KiB of those of up to 256 bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Force {
    /// The engine to use, with no learning. Its fallbacks still apply.
    pub engine: Option<Engine>,
    /// Ignored unless the CPU has it.
    pub isa: Option<Isa>,
    /// Caps the block length, so that small inputs cross block edges and skip the direct search.
    pub block_len: Option<usize>,
}

pub(crate) struct Scanner {
    context: Context,
    learner: Learner,
    max_len: usize,
    max_block: usize,
}

impl Scanner {
    /// Empty patterns never match. The caller enforces the limits.
    pub(crate) fn new(
        patterns: PatternSet,
        ascii_case: bool,
        force: Force,
    ) -> Result<Self, BuildError> {
        check_room(BUILD_BYTES_PER_PATTERN.saturating_mul(patterns.len()), patterns.len())?;
        let (cpu, dictionary) = (Cpu::choose(force.isa), Dictionary { patterns, ascii_case });
        let (duplicates, distinct) = Duplicates::find(&dictionary);
        let context = Context { cpu, dictionary, duplicates };
        let groups = first_groups(&context, distinct, force.engine)?;
        Ok(Self::assemble(context, groups, force))
    }

    fn assemble(context: Context, groups: Vec<Group>, force: Force) -> Self {
        let max_len = groups.iter().map(|group| group.members.max_len).max().unwrap_or(0);
        let learns = force.engine.is_none() && !groups.is_empty();
        let first = Strategy::new(groups);
        let max_block = force.block_len.unwrap_or(usize::MAX).max(1);
        Self { context, learner: Learner::new(first, learns), max_len, max_block }
    }

    #[inline]
    pub(crate) fn patterns(&self) -> &PatternSet {
        &self.context.dictionary.patterns
    }

    #[inline]
    pub(crate) fn max_len(&self) -> usize {
        self.max_len
    }

    /// Engines report only the first of equal patterns; these lead to the others.
    #[inline(always)]
    pub(crate) fn duplicates(&self) -> &Duplicates {
        &self.context.duplicates
    }

    /// Turns the hits into those of the next equal patterns, where there are any.
    pub(crate) fn follow_duplicates(&self, hits: &mut Hits) {
        self.context.duplicates.follow(self.context.cpu, hits);
    }

    /// What to make a direct search of `input` with.
    #[inline(always)]
    pub(crate) fn direct_search(&self, input: &[u8], want: Want) -> &dyn DirectSearch {
        self.learner.note_direct(&self.context, input, want)
    }

    /// Scans a block from the first of `starts`, which is not empty, into `state.hits`. Gives the
    /// block's starts.
    pub(crate) fn scan_block(
        &self,
        state: &mut ScanState,
        text: &[u8],
        starts: Range<usize>,
        want: Want,
    ) -> Range<usize> {
        let starts = starts.start..starts.start + starts.len().min(self.max_block);
        let block =
            self.learner.current(Call::Block).scan_block(&self.context, state, text, starts, want);
        self.learner.note_block(&self.context, text, block.len(), want);
        block
    }

    /// The bytes held by the tables, without the patterns.
    pub(crate) fn memory_usage(&self) -> usize {
        self.context.duplicates.table().size_in_bytes() + self.learner.memory_usage()
    }

    pub(crate) fn plan(&self) -> Plan {
        let (first, learnt) = (self.learner.first().report(), self.learner.report());
        Plan { isa: self.context.cpu.isa(), first, learnt, recognizer: None }
    }

    #[cfg(feature = "unstable")]
    pub(crate) fn keep_alternatives(
        &self,
        sample: &[u8],
        pick: impl FnMut(usize) -> usize,
    ) -> usize {
        self.learner.keep_alternatives(&self.context, sample, pick)
    }

    #[cfg(feature = "unstable")]
    pub(crate) fn keep_forced(&self, engine: Engine) -> Option<usize> {
        let groups = first_groups(&self.context, self.context.distinct_patterns(), Some(engine));
        self.learner.keep(Strategy::new(groups.ok()?))
    }

    #[cfg(feature = "unstable")]
    pub(crate) fn switch_to(&self, strategy: usize) {
        self.learner.switch_to(strategy);
    }
}

fn first_groups(
    context: &Context,
    distinct: Vec<u32>,
    forced: Option<Engine>,
) -> Result<Vec<Group>, BuildError> {
    let Context { cpu, dictionary, .. } = context;
    let build = |(plan, patterns): (GroupPlan, Vec<u32>)| {
        let room = if matches!(plan.method, Method::Trie | Method::CharTrie) {
            let bytes: usize = patterns.iter().map(|&pattern| dictionary.get(pattern).len()).sum();
            TRIE_BUILD_BYTES_PER_BYTE.saturating_mul(bytes)
        } else {
            BUILD_BYTES_PER_PATTERN.saturating_mul(patterns.len())
        };
        check_room(room, dictionary.patterns.len())?;
        let build = |plan| Group::build(context, &plan, &patterns, Fitting::guessed());
        let with_filter = || {
            let method = Method::guess(Engine::Filter, *cpu, dictionary, &patterns);
            build(GroupPlan { method, ..plan.clone() })
        };
        Ok(build(plan.clone()).or_else(with_filter).expect("the filter holds any patterns"))
    };
    let plan = Planner::new(*cpu, dictionary, distinct).first_plan(forced);
    plan.into_iter().map(build).collect()
}
