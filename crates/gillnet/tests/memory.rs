//! A build that runs out of memory. It has a binary of its own, for the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gillnet::{BuildErrorKind, Matcher};

static USED: AtomicUsize = AtomicUsize::new(0);
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

struct Limited;

// SAFETY: it only passes calls on to the system's allocator, or refuses them.
unsafe impl GlobalAlloc for Limited {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // Only the large allocations are promised to fail softly.
        if layout.size() >= 1 << 18 && USED.load(Relaxed) + layout.size() > LIMIT.load(Relaxed) {
            return std::ptr::null_mut();
        }
        USED.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promises hold for this call too.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        USED.fetch_sub(layout.size(), Relaxed);
        // SAFETY: `pointer` came from the system's allocator, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let used = USED.load(Relaxed) - layout.size() + size;
        if size > layout.size().max(1 << 18) && used > LIMIT.load(Relaxed) {
            return std::ptr::null_mut();
        }
        USED.store(used, Relaxed);
        // SAFETY: the caller's promises hold for this call too.
        unsafe { System.realloc(pointer, layout, size) }
    }
}

#[global_allocator]
static ALLOCATOR: Limited = Limited;

#[test]
fn a_build_that_does_not_fit_gives_an_error() {
    let spellings: [fn(u64) -> String; 2] =
        [|n| n.to_string(), |n| format!("{:x}.test", n.wrapping_mul(0x9E37_79B9_7F4A_7C15))];
    for spell in spellings {
        let patterns: Vec<_> = (0..200_000).map(spell).collect();
        let fits = |&megabytes: &usize| {
            LIMIT.store(USED.load(Relaxed) + (megabytes << 20), Relaxed);
            let built = Matcher::new(&patterns);
            LIMIT.store(usize::MAX, Relaxed);
            built.inspect_err(|e| assert_eq!(e.kind(), BuildErrorKind::OutOfMemory)).is_ok()
        };
        let needed = (1..).find(fits).unwrap();
        assert!((4..80).contains(&needed), "{needed} MiB");
    }
}
