#include "array/kernel/tile_codes.hpp"

#include <algorithm>

namespace anamo {

PixelBox pixels_read(PixelBox box, int reach, FrameSize frame) {
    // A window starts a pixel early.
    const Offset first{std::max(box.x - 1 - reach, -1), std::max(box.y - 1 - reach, -1)};
    return {first.x, first.y, std::min(box.x + box.width + reach, frame.width) - first.x,
            std::min(box.y + box.height + reach, frame.height) - first.y};
}

void TileCodes::Side::gather(const std::array<const Frame*, kLanes>& frames, PixelBox box) {
    box_ = box;
    const ArrayKernels kernels = array_kernels();
    const auto gather_plane = [&](Plane Frame::*plane, std::vector<LaneBytes>& out) {
        const int width = (frames.front()->*plane).width();
        out.resize(width == 0 ? 0 : static_cast<std::size_t>(box.width) * box.height);
        for (int y = box.y; width > 0 && y < box.y + box.height; ++y) {
            std::array<const std::uint8_t*, kLanes> rows{};
            for (int lane = 0; lane < kLanes; ++lane) rows[lane] = (frames[lane]->*plane).row(std::max(y, 0));
            kernels.gather_frames(rows, width, box.x, box.x + box.width - 1, &out[place_of({box.x, y})]);
        }
    };
    gather_plane(&Frame::luma, codes_);
    gather_plane(&Frame::finer, finer_);
}

void TileCodes::gather(std::span<const FramePair> pairs, PixelBox tile, int range) {
    lanes = static_cast<int>(pairs.size());
    const auto frames = [&](const Frame* FramePair::*side) {
        std::array<const Frame*, kLanes> all{};
        for (int lane = 0; lane < kLanes; ++lane) all[lane] = pairs[std::min(lane, lanes - 1)].*side;
        return all;
    };
    const FrameSize size = pairs.front().current->luma.size();
    current.gather(frames(&FramePair::current), pixels_read(tile, 0, size));
    reference.gather(frames(&FramePair::reference), pixels_read(tile, range, size));
}

}  // namespace anamo
