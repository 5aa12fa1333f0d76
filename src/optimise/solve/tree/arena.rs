//! The one block of memory that holds a solve's packs.

use bumpalo::Bump;

pub fn with_capacity(bytes: usize) -> Bump {
    let arena = Bump::with_capacity(bytes);
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(&arena);
    arena
}

/// A large block is mapped afresh for each solve, and each walk crosses more small pages than a
/// processor remembers.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(arena: &Bump) {
    const HUGE_PAGE: usize = 2 << 20;
    // The allocator may take less than this from its heap, where the advice would outlast the
    // solve.
    const LEAST_BYTES: usize = 32 << 20;
    if arena.chunk_capacity() < LEAST_BYTES {
        return;
    }
    // The arena fills downwards, so all its room lies below its first byte.
    let top = std::ptr::from_mut(arena.alloc(0u8));
    let bottom = top.with_addr((top.addr() - arena.chunk_capacity()).next_multiple_of(HUGE_PAGE));
    // SAFETY: the range lies within the arena, and this advice changes no contents. A kernel may
    // ignore it.
    unsafe {
        libc::madvise(
            bottom.cast(),
            (top.addr() - bottom.addr()) / HUGE_PAGE * HUGE_PAGE,
            libc::MADV_HUGEPAGE,
        )
    };
}
