#pragma once
#include <cstdint>

#include "codec/bit_writer.hpp"
#include "codec/encoder.hpp"
#include "codec/frame_clock.hpp"

namespace anamo::mpeg4 {

struct VopHeader {
    std::int64_t index = 0;  ///< Frames before this one.
    bool intra = true;
    int qp = 1;
    int rounding = 0;
    int f_code = 1;
};

/// Writes all of a stream that lies above the macroblocks.
class HeaderWriter {
public:
    /// Refuses a size or frame rate that the syntax cannot hold.
    explicit HeaderWriter(const StreamFormat& format);

    /// Before the first VOP, also writes the stream's own headers.
    void begin_vop(const VopHeader& vop, BitWriter& out) const;
    static void end_vop(BitWriter& out);

private:
    void write_layer(BitWriter& out) const;
    int profile_and_level() const;
    int tick_bits() const;

    FrameSize size_;
    FrameClock clock_;
};

}  // namespace anamo::mpeg4
