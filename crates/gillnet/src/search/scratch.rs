//! The working memory of a search in blocks, which each thread reuses.

use std::cell::RefCell;

use super::hit_filter::Filtering;
use super::merging::Merging;
use super::select::Selection;
use super::windows::Windows;
use crate::strategy::{ScanState, TARGET_HITS};

/// A part for each stage.
#[derive(Default)]
pub(super) struct Scratch {
    pub(super) windows: Windows,
    pub(super) scan: ScanState,
    pub(super) filtering: Filtering,
    pub(super) merging: Merging,
    pub(super) selection: Selection,
}

thread_local! {
    /// Several, since searches nest.
    #[expect(clippy::vec_box, reason = "a search holds its scratch by a pointer, to stay small")]
    static SPARE: RefCell<Vec<Box<Scratch>>> = const { RefCell::new(Vec::new()) };
}

impl Scratch {
    /// A search, the ones that its rules make, and one that its caller makes meanwhile.
    const MAX_SPARE: usize = 6;
    /// A buffer with room for more items than this was grown by a hostile input or a huge pattern.
    const MAX_KEPT_ITEMS: usize = 32 * TARGET_HITS;

    pub(super) fn take() -> Box<Self> {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop());
        spare.ok().flatten().unwrap_or_default()
    }

    #[inline(never)]
    pub(super) fn give_back(mut self: Box<Self>) {
        let largest = (self.scan.capacity().max(self.windows.capacity()))
            .max(self.filtering.capacity().max(self.selection.capacity()))
            .max(self.merging.capacity());
        if largest > Self::MAX_KEPT_ITEMS {
            return;
        }
        self.windows.reset();
        self.scan.reset();
        self.filtering.reset();
        self.merging.reset();
        self.selection.reset();
        // A thread that is ending has no list left, and the scratch is simply dropped.
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < Self::MAX_SPARE {
                spare.push(self);
            }
        });
    }
}
