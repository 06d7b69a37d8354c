// Takes the place of oneTBB's allocator, which is all that its containers have in compiled code, in
// the instrumented build.
#include <cstdlib>
#include <oneapi/tbb/cache_aligned_allocator.h>
#include <oneapi/tbb/detail/_exception.h>
#include <oneapi/tbb/tbb_allocator.h>
#include <stdexcept>

namespace tbb::detail::r1 {

std::size_t cache_line_size() {
    return max_nfs_size;
}

void *allocate_memory(std::size_t size) {
    return std::malloc(size);
}
void deallocate_memory(void *memory) {
    std::free(memory);
}

void *cache_aligned_allocate(std::size_t size) {
    return aligned_alloc(max_nfs_size, size);
}
void cache_aligned_deallocate(void *memory) {
    std::free(memory);
}

void throw_exception(exception_id) {
    throw std::runtime_error("an exception of oneTBB");
}

} // namespace tbb::detail::r1
