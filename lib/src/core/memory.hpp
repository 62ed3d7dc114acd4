#pragma once

#include <cstddef>

// Advice to the allocator and the kernel. Each does nothing where it is not understood.
namespace dasim {

/// Each cycle frees and takes the same large blocks, which would else be paged in anew every time.
void keep_freed_memory();
/// For after a large set-up, whose scratch space is not needed again.
void release_freed_memory();
/// For a block not yet written to. Those that are too large to be kept then page in far faster.
void prefer_huge_pages(void* block, std::size_t bytes);

}  // namespace dasim
