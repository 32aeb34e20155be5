#include "codec/intra_cost_cache.hpp"

#include "core/error.hpp"

namespace anamo {

std::span<IntraCostCache::Entry> IntraCostCache::frame(int qp, std::int64_t index, std::size_t macroblocks) {
    const std::lock_guard lock{mutex_};
    if (const auto known = frames_.find({qp, index}); known != frames_.end()) {
        if (known->second.size() != macroblocks) throw Failure("clips of two sizes share their intra costs");
        return known->second;
    }
    constexpr std::size_t kNodeBytes = 96;
    const std::size_t bytes = macroblocks * sizeof(Entry) + kNodeBytes;
    if (bytes > bytes_left_) return {};
    bytes_left_ -= bytes;
    return frames_.try_emplace({qp, index}, macroblocks).first->second;
}

}  // namespace anamo
