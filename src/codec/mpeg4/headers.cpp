#include "codec/mpeg4/headers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>

namespace anamo::mpeg4 {
namespace {

constexpr int kLongestSide = 8191;
constexpr Code kMarker{1, 1};

struct Level {
    int indication;
    int macroblocks;
    int macroblocks_per_second;
};
/// Simple Profile levels 1, 2, 3, 4a, 5 and 6.
constexpr std::array<Level, 6> kSimpleLevels{
    {{1, 99, 1485}, {2, 396, 5940}, {3, 396, 11880}, {4, 1200, 36000}, {5, 1620, 40500}, {6, 3600, 108000}}};
/// Advanced Simple Profile levels 1 to 5.
constexpr std::array<Level, 5> kAdvancedLevels{
    {{0xf1, 99, 2970}, {0xf2, 396, 5940}, {0xf3, 396, 11880}, {0xf4, 792, 23760}, {0xf5, 1620, 48600}}};

void start_code(int value, BitWriter& out) { out.put(0x100 + value, 32); }

/// A zero, then ones up to the next byte.
void stuff(BitWriter& out) {
    const int length = 8 - static_cast<int>(out.bit_count() % 8);
    out.put((1 << (length - 1)) - 1, length);
}

}  // namespace

HeaderWriter::HeaderWriter(const StreamFormat& format, bool b_frames)
    : size_{format.size}, clock_{format.frame_rate, "MPEG-4"}, b_frames_{b_frames} {
    if (std::min(size_.width, size_.height) < 1 || std::max(size_.width, size_.height) > kLongestSide) {
        throw InputError(
            fmt::format("MPEG-4 cannot code frames of {}x{}: each side must be 1 to {} pixels; "
                        "scale the clip with video.scale",
                        size_.width, size_.height, kLongestSide));
    }
}

int HeaderWriter::profile_and_level() const {
    const std::int64_t macroblocks = size_.padded().pixels() / 256;
    const auto levels = b_frames_ ? std::span<const Level>{kAdvancedLevels} : kSimpleLevels;
    for (const Level& level : levels) {
        if (macroblocks <= level.macroblocks &&
            macroblocks * clock_.ticks_per_second <= level.macroblocks_per_second * clock_.ticks_per_frame) {
            return level.indication;
        }
    }
    return levels.back().indication;
}

int HeaderWriter::tick_bits() const {
    return std::max(
        1, static_cast<int>(std::bit_width(static_cast<std::uint64_t>(clock_.ticks_per_second - 1))));
}

void HeaderWriter::write_layer(BitWriter& out) const {
    start_code(0xb0, out);  // visual_object_sequence
    out.put(profile_and_level(), 8);
    start_code(0xb5, out);  // visual_object
    out.put(0, 1);          // is_visual_object_identifier
    out.put(1, 4);          // visual_object_type: video
    out.put(0, 1);          // video_signal_type
    stuff(out);
    start_code(0x00, out);           // video_object
    start_code(0x20, out);           // video_object_layer
    out.put(0, 1);                   // random_accessible_vol
    out.put(b_frames_ ? 17 : 1, 8);  // video_object_type_indication: advanced simple, or simple
    out.put(0, 1);                   // is_object_layer_identifier
    out.put(1, 4);                   // aspect_ratio_info: square pixels
    out.put(1, 1);                   // vol_control_parameters
    out.put(1, 2);                   // chroma_format: 4:2:0
    out.put(b_frames_ ? 0 : 1, 1);   // low_delay
    out.put(0, 1);                   // vbv_parameters
    out.put(0, 2);                   // video_object_layer_shape: rectangular
    out.put(kMarker);
    out.put(clock_.ticks_per_second, 16);
    out.put(kMarker);
    // A fixed increment must be under a second; slower clips rely on each VOP's own time.
    const bool fixed_rate = clock_.ticks_per_frame < clock_.ticks_per_second;
    out.put(fixed_rate ? 1 : 0, 1);
    if (fixed_rate) out.put(clock_.ticks_per_frame, tick_bits());
    out.put(kMarker);
    out.put(size_.width, 13);
    out.put(kMarker);
    out.put(size_.height, 13);
    out.put(kMarker);
    out.put(0, 1);  // interlaced
    out.put(1, 1);  // obmc_disable
    out.put(0, 1);  // sprite_enable
    out.put(0, 1);  // not_8_bit
    out.put(0, 1);  // quant_type: the second method
    out.put(1, 1);  // complexity_estimation_disable
    out.put(1, 1);  // resync_marker_disable
    out.put(0, 1);  // data_partitioned
    out.put(0, 1);  // scalability
    stuff(out);
}

void HeaderWriter::begin_vop(const VopHeader& vop, BitWriter& out) const {
    const std::int64_t now = vop.index * clock_.ticks_per_frame;
    const std::int64_t before = vop.earlier_anchor * clock_.ticks_per_frame;
    const std::int64_t new_seconds = now / clock_.ticks_per_second - before / clock_.ticks_per_second;
    out.make_room(64 + new_seconds / 8);
    if (vop.index == 0) write_layer(out);

    start_code(0xb6, out);
    out.put(static_cast<int>(vop.type), 2);
    for (std::int64_t second = 0; second < new_seconds; ++second) out.put(1, 1);  // modulo_time_base
    out.put(0, 1);
    out.put(kMarker);
    out.put(now % clock_.ticks_per_second, tick_bits());
    out.put(kMarker);
    out.put(1, 1);  // vop_coded
    if (vop.type == VopType::predicted) out.put(vop.rounding, 1);
    out.put(0, 3);  // intra_dc_vlc_thr: DC always has its own codes
    out.put(vop.qp, 5);
    if (vop.type != VopType::intra) out.put(vop.f_code, 3);
    if (vop.type == VopType::bidirectional) out.put(vop.f_code, 3);
}

void HeaderWriter::end_vop(BitWriter& out) {
    out.make_room(1);
    stuff(out);
}

}  // namespace anamo::mpeg4
