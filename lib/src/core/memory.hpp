#pragma once

#include <cstddef>

// Advice to the allocator and the kernel. Each function does nothing on systems that lack support.
namespace dasim {

/// Keeps freed blocks for reuse. Otherwise each cycle would page in the same large blocks anew.
void keep_freed_memory();
/// Returns freed memory to the system, after a large set-up whose scratch space is done with.
void release_freed_memory();
/// Call before the first write to a block. Huge pages make a very large block page in far faster.
void prefer_huge_pages(void* block, std::size_t bytes);

}  // namespace dasim
