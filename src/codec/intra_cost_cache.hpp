#pragma once
#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

namespace anamo {

/// What each macroblock of one clip costs as intra, where no neighbour is intra. That depends on the QP but
/// not on the vectors, so all passes over the clip can share it. Their encoders fill it, from any thread.
class IntraCostCache {
public:
    /// 0 until it is known. All who store it store the same, so relaxed order is enough.
    using Entry = std::atomic<std::uint32_t>;

    /// The default holds 100 frames of 1080p at six QPs.
    explicit IntraCostCache(std::size_t most_bytes = std::size_t{20} << 20) : bytes_left_{most_bytes} {}

    /// One entry for each macroblock, in raster order. None for a new frame once the cache is full.
    std::span<Entry> frame(int qp, std::int64_t index, std::size_t macroblocks);

private:
    std::mutex mutex_;
    std::size_t bytes_left_;
    std::map<std::pair<int, std::int64_t>, std::vector<Entry>> frames_;
};

}  // namespace anamo
