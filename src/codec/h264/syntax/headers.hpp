#pragma once
#include <cstdint>
#include <vector>

#include "codec/bit_writer.hpp"
#include "codec/encoder.hpp"
#include "codec/frame_clock.hpp"

namespace anamo::h264 {

/// Writes all of a stream that lies above the macroblocks. A frame is one slice.
class HeaderWriter {
public:
    /// Refuses a size or frame rate that the syntax cannot hold.
    HeaderWriter(const EncoderSettings& settings, int qp, const StreamFormat& format);

    /// `index` counts the frames before this one. With no `references`, the frame is intra.
    void begin_slice(std::int64_t index, int references, BitWriter& out) const;
    /// Replaces `stream` with the frame's bytes, which for the first begin with the parameter sets.
    void end_slice(std::int64_t index, BitWriter& slice, std::vector<std::uint8_t>& stream) const;

private:
    void write_sequence_parameters(BitWriter& out) const;
    void write_picture_parameters(BitWriter& out) const;

    FrameSize size_;
    FrameClock clock_;
    int qp_;
    int references_;
    bool deblocking_;
    int level_ = 0;
};

}  // namespace anamo::h264
