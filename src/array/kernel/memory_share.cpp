#include "array/kernel/memory_share.hpp"

#include <unistd.h>

#include <atomic>

namespace anamo {
namespace {
std::atomic<std::size_t>& unclaimed_bytes() {
    static std::atomic<std::size_t> bytes{
        static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) / 2 * sysconf(_SC_PAGESIZE))};
    return bytes;
}
}  // namespace

MemoryShare::MemoryShare(std::size_t bytes, std::size_t most) {
    if (bytes == 0 || bytes > most) return;
    for (std::size_t left = unclaimed_bytes(); bytes <= left && !granted();) {
        if (unclaimed_bytes().compare_exchange_weak(left, left - bytes)) bytes_ = bytes;
    }
}

MemoryShare::~MemoryShare() { unclaimed_bytes() += bytes_; }

}  // namespace anamo
