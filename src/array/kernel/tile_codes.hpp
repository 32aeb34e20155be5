#pragma once
#include <span>
#include <vector>

#include "array/kernel/kernels.hpp"
#include "motion/estimator.hpp"

namespace anamo {

/// The codes that one tile's blocks read in a batch of frames, with a frame in each lane. Neighbouring blocks
/// read much the same, so they are gathered once.
class TileCodes {
public:
    /// Of the current frames, or of their references.
    class Side {
    public:
        /// From that pixel on, along its row.
        const LaneBytes* at(Offset pixel) const { return &codes_[place_of(pixel)]; }
        /// Null unless the frames have a finer plane.
        const LaneBytes* finer_at(Offset pixel) const {
            return finer_.empty() ? nullptr : &finer_[place_of(pixel)];
        }

    private:
        friend TileCodes;
        void gather(const std::array<const Frame*, kLanes>& frames, PixelBox box);
        std::size_t place_of(Offset pixel) const {
            return (pixel.y - box_.y) * box_.width + pixel.x - box_.x;
        }

        PixelBox box_{};
        std::vector<LaneBytes> codes_;
        std::vector<LaneBytes> finer_;
    };

    /// At most kLanes pairs. The last one fills the lanes that are left.
    void gather(std::span<const FramePair> pairs, PixelBox tile, int range);

    int lanes = 0;
    Side current;
    Side reference;
};

/// The pixels that the windows of the blocks in `box` read, as far as `reach` from their own. No candidate
/// that is offered reads further than a pixel before the frame.
PixelBox pixels_read(PixelBox box, int reach, FrameSize frame);

}  // namespace anamo
