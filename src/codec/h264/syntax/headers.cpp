#include "codec/h264/syntax/headers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "codec/h264/syntax/golomb.hpp"

namespace anamo::h264 {
namespace {

constexpr int kFrameNumberBits = 4;

struct Level {
    int number;
    std::int64_t macroblocks_per_second;
    std::int64_t macroblocks;
    std::int64_t stored_macroblocks;
    int reach_down;

    bool holds(FrameSize size) const {
        const std::int64_t longest = std::max(size.padded().width, size.padded().height) / 16;
        return size.padded().pixels() / 256 <= macroblocks && longest * longest <= 8 * macroblocks;
    }
};
/// From Table A-1, less the levels that differ from the one before only in their bit rate.
constexpr std::array<Level, 17> kLevels{{{10, 1485, 99, 396, 64},
                                         {11, 3000, 396, 900, 128},
                                         {12, 6000, 396, 2376, 128},
                                         {13, 11880, 396, 2376, 128},
                                         {21, 19800, 792, 4752, 256},
                                         {22, 20250, 1620, 8100, 256},
                                         {30, 40500, 1620, 8100, 256},
                                         {31, 108000, 3600, 18000, 512},
                                         {32, 216000, 5120, 20480, 512},
                                         {40, 245760, 8192, 32768, 512},
                                         {42, 522240, 8704, 34816, 512},
                                         {50, 589824, 22080, 110400, 512},
                                         {51, 983040, 36864, 184320, 512},
                                         {52, 2073600, 36864, 184320, 512},
                                         {60, 4177920, 139264, 696320, 512},
                                         {61, 8355840, 139264, 696320, 512},
                                         {62, 16711680, 139264, 696320, 512}}};

enum class Unit : std::uint8_t {
    slice = 1,
    first_slice = 5,
    sequence_parameters = 7,
    picture_parameters = 8
};

/// Ends `payload`, and appends it behind a start code, with anything that looks like one escaped.
void append_unit(Unit type, BitWriter& payload, std::vector<std::uint8_t>& stream) {
    constexpr int kIsReference = 0x60;
    payload.make_room(2);
    payload.put(1, 1);
    payload.put(0, static_cast<int>(-payload.bit_count() & 7));
    const std::size_t start = stream.size();
    stream.resize(start + 5 + payload.bytes().size() * 3 / 2);
    std::uint8_t* out = &stream[start + 3];
    *out++ = 1;
    *out++ = static_cast<std::uint8_t>(kIsReference | static_cast<int>(type));
    std::uint32_t recent = ~0U;
    for (const std::uint8_t byte : payload.bytes()) {
        recent = recent << 8 | byte;
        if ((recent & 0xfffffc) == 0) [[unlikely]] {
            *out++ = 3;
            recent = 0xffff00U | byte;
        }
        *out++ = byte;
    }
    stream.resize(out - stream.data());
}

}  // namespace

HeaderWriter::HeaderWriter(const EncoderSettings& settings, int qp, const StreamFormat& format)
    : size_{format.size},
      clock_{format.frame_rate, "H.264"},
      qp_{qp},
      references_{settings.references},
      deblocking_{settings.deblocking} {
    if (std::min(size_.width, size_.height) < 1 || !kLevels.back().holds(size_)) {
        throw InputError(
            fmt::format("H.264 cannot code frames of {}x{}: it takes up to {} macroblocks, and sides "
                        "of 1 to 16880 pixels; scale the clip with video.scale",
                        size_.width, size_.height, kLevels.back().macroblocks));
    }
    const std::int64_t macroblocks = size_.padded().pixels() / 256;
    level_ = std::find_if(kLevels.begin(), kLevels.end() - 1, [&](const Level& level) {
                 return level.holds(size_) && macroblocks * references_ <= level.stored_macroblocks &&
                        format.vector_range < level.reach_down &&
                        macroblocks * clock_.ticks_per_second <=
                            level.macroblocks_per_second * clock_.ticks_per_frame;
             })->number;
}

void HeaderWriter::write_sequence_parameters(BitWriter& out) const {
    const FrameSize padded = size_.padded();
    out.put(66, 8);    // profile_idc: Baseline
    out.put(0xc0, 8);  // constraint_set0_flag and constraint_set1_flag: Constrained
    out.put(level_, 8);
    out.put(golomb(0));  // seq_parameter_set_id
    out.put(golomb(kFrameNumberBits - 4));
    out.put(golomb(2));  // pic_order_cnt_type: frames are shown as they come
    out.put(golomb(references_));
    out.put(0, 1);  // gaps_in_frame_num_value_allowed_flag
    out.put(golomb(padded.width / 16 - 1));
    out.put(golomb(padded.height / 16 - 1));
    out.put(1, 1);  // frame_mbs_only_flag
    out.put(1, 1);  // direct_8x8_inference_flag
    // Cropping counts in pairs of pixels, so an odd side is shown one longer.
    const int right = (padded.width - size_.width) / 2;
    const int bottom = (padded.height - size_.height) / 2;
    out.put(right + bottom > 0 ? 1 : 0, 1);
    if (right + bottom > 0) {
        for (const int offset : {0, right, 0, bottom}) out.put(golomb(offset));
    }
    out.put(1, 1);  // vui_parameters_present_flag
    out.put(0, 4);  // No aspect ratio, overscan, signal type or chroma location.
    out.put(1, 1);  // timing_info_present_flag
    out.put(clock_.ticks_per_frame, 32);
    out.put(2 * clock_.ticks_per_second, 32);  // time_scale counts fields.
    out.put(1, 1);                             // fixed_frame_rate_flag
    out.put(0, 4);                             // No buffer models, picture structure or restrictions.
}

void HeaderWriter::write_picture_parameters(BitWriter& out) const {
    out.put(golomb(0));  // pic_parameter_set_id
    out.put(golomb(0));  // seq_parameter_set_id
    out.put(0, 1);       // entropy_coding_mode_flag: CAVLC
    out.put(0, 1);       // bottom_field_pic_order_in_frame_present_flag
    out.put(golomb(0));  // num_slice_groups_minus1
    out.put(golomb(references_ - 1));
    out.put(golomb(0));  // num_ref_idx_l1_default_active_minus1
    out.put(0, 3);       // No weighted prediction.
    out.put(signed_golomb(qp_ - 26));
    out.put(signed_golomb(0));        // pic_init_qs_minus26
    out.put(signed_golomb(0));        // chroma_qp_index_offset
    out.put(deblocking_ ? 0 : 1, 1);  // deblocking_filter_control_present_flag
    out.put(0, 1);                    // constrained_intra_pred_flag
    out.put(0, 1);                    // redundant_pic_cnt_present_flag
}

void HeaderWriter::begin_slice(std::int64_t index, int references, BitWriter& out) const {
    out.clear();
    out.make_room(16);
    out.put(golomb(0));                       // first_mb_in_slice
    out.put(golomb(references > 0 ? 0 : 2));  // slice_type: P or I
    out.put(golomb(0));                       // pic_parameter_set_id
    out.put(index % (1 << kFrameNumberBits), kFrameNumberBits);
    if (index == 0) out.put(golomb(0));  // idr_pic_id
    if (references > 0) {
        out.put(references != references_ ? 1 : 0, 1);  // num_ref_idx_active_override_flag
        if (references != references_) out.put(golomb(references - 1));
        out.put(0, 1);  // ref_pic_list_modification_flag_l0
    }
    out.put(0, index == 0 ? 2 : 1);        // dec_ref_pic_marking: the oldest reference leaves.
    out.put(signed_golomb(0));             // slice_qp_delta
    if (!deblocking_) out.put(golomb(1));  // disable_deblocking_filter_idc
}

void HeaderWriter::end_slice(std::int64_t index, BitWriter& slice, std::vector<std::uint8_t>& stream) const {
    stream.clear();
    if (index == 0) {
        BitWriter parameters;
        parameters.make_room(64);
        write_sequence_parameters(parameters);
        append_unit(Unit::sequence_parameters, parameters, stream);
        parameters.clear();
        write_picture_parameters(parameters);
        append_unit(Unit::picture_parameters, parameters, stream);
    }
    append_unit(index == 0 ? Unit::first_slice : Unit::slice, slice, stream);
}

}  // namespace anamo::h264
