//! Small blocks come from mimalloc, which shortens the time from an edit to its diagnostics.
//! Large ones come from the system, which grows a search's store without copying it: a copy would
//! pass the memory limit.

use std::alloc::{GlobalAlloc, Layout, System};

use mimalloc::MiMalloc;

const LARGE_BYTES: usize = 1 << 20;

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

#[inline]
fn is_large(size: usize) -> bool {
    size >= LARGE_BYTES
}

// SAFETY: a block always belongs to the allocator that its present size selects, and callers pass
// that size back. Each call hands on its own caller's guarantees.
unsafe impl GlobalAlloc for BySize {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match is_large(layout.size()) {
            true => unsafe { System.alloc(layout) },
            false => unsafe { MiMalloc.alloc(layout) },
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match is_large(layout.size()) {
            true => unsafe { System.alloc_zeroed(layout) },
            false => unsafe { MiMalloc.alloc_zeroed(layout) },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match is_large(layout.size()) {
            true => unsafe { System.dealloc(block, layout) },
            false => unsafe { MiMalloc.dealloc(block, layout) },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (is_large(layout.size()), is_large(size)) {
            (true, true) => unsafe { System.realloc(block, layout, size) },
            (false, false) => unsafe { MiMalloc.realloc(block, layout, size) },
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::LARGE_BYTES;

    #[test]
    fn a_block_keeps_its_bytes_as_it_moves_between_allocators() {
        let pattern = |len| (0..len).map(|at: usize| (at % 251) as u8).collect::<Vec<_>>();
        let mut bytes = pattern(LARGE_BYTES - 1);
        bytes.reserve_exact(LARGE_BYTES);
        assert!(bytes == pattern(LARGE_BYTES - 1));
        bytes.truncate(100);
        bytes.shrink_to_fit();
        assert_eq!(bytes, pattern(100));
    }
}
