#include "array/kernel/memory_share.hpp"

#include <atomic>

#include "core/allowance.hpp"

namespace anamo {
namespace {
std::atomic<std::size_t>& unclaimed_bytes() {
    static std::atomic<std::size_t> bytes{allowance().memory_bytes / 2};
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
