#pragma once
#include <vector>

#include "codec/h264/pixels/compensation.hpp"
#include "codec/h264/surroundings.hpp"
#include "codec/h264/syntax/headers.hpp"

namespace anamo::h264 {

/// Takes finished macroblocks in raster order, and keeps their bits and what a decoder makes of them.
class Stream {
public:
    Stream(const Kernels& kernels, const EncoderSettings& settings, int qp, const StreamFormat& format);
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;

    void begin_frame(bool intra);
    /// Of the next macroblock.
    const Surroundings& surroundings() const { return surroundings_; }
    /// False, with nothing added, if it takes more bits than the standard allows a macroblock.
    [[nodiscard]] bool add(const Macroblock& macroblock);
    /// Of this frame.
    std::int64_t bits_so_far() const { return out_.bit_count(); }
    /// Fills in the bits and bytes.
    CodedFrame end_frame();

    /// Frames before this one.
    std::int64_t index() const { return index_; }
    /// Those that a predicted frame may use now.
    References references() const;
    /// The frame being coded, not yet deblocked.
    const Frame& current() const { return *current_; }
    const Frame& latest() const { return *earlier_[0]; }

private:
    HeaderWriter headers_;  // First, as it refuses sizes that should not be allocated.
    const Kernels& kernels_;
    int qp_;
    bool deblocking_;
    int columns_;
    std::vector<Frame> frames_;
    Frame* current_;
    std::vector<Frame*> earlier_;
    std::vector<Summary> macroblocks_;
    Surroundings surroundings_;
    std::int64_t index_ = 0;
    int skipped_ = 0;
    Payload payload_;
    BitWriter out_;
    std::vector<std::uint8_t> bytes_;
};

}  // namespace anamo::h264
