#pragma once
#include <cstdint>

#include "codec/bit_writer.hpp"
#include "codec/encoder.hpp"
#include "codec/frame_clock.hpp"

namespace anamo::mpeg4 {

/// Numbered as the syntax has them.
enum class VopType : std::uint8_t { intra, predicted, bidirectional };

struct VopHeader {
    std::int64_t index = 0;           ///< In its clip.
    std::int64_t earlier_anchor = 0;  ///< The last I or P frame before it in the clip, if there is one.
    VopType type = VopType::intra;
    int qp = 1;
    int rounding = 0;
    int f_code = 1;
};

/// Writes all of a stream that lies above the macroblocks.
class HeaderWriter {
public:
    /// Refuses a size or frame rate that the syntax cannot hold.
    HeaderWriter(const StreamFormat& format, bool b_frames);

    /// Before the first VOP, also writes the stream's own headers.
    void begin_vop(const VopHeader& vop, BitWriter& out) const;
    static void end_vop(BitWriter& out);

private:
    void write_layer(BitWriter& out) const;
    int profile_and_level() const;
    int tick_bits() const;

    FrameSize size_;
    FrameClock clock_;
    bool b_frames_;
};

}  // namespace anamo::mpeg4
