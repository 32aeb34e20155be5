#include "codec/encoder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "codec/h264/encoder.hpp"
#include "codec/mpeg4/encoder.hpp"
#include "video/rate_distortion.hpp"

namespace anamo {
namespace {
void read_tools(Settings& settings, EncoderSettings& result) {
    const bool h264 = result.tools().is_h264();
    result.references = static_cast<int>(settings.integer("encoder.references", 1, 1, 2));
    if (result.references > 1 && !h264) {
        settings.refuse("encoder.references", "must be 1 with MPEG-4; encoder.codec = \"h264\" takes 1 or 2");
    }
    const bool deblocking = settings.flag("encoder.deblocking", h264);
    if (deblocking && !h264) {
        settings.refuse("encoder.deblocking",
                        "needs encoder.codec = \"h264\": MPEG-4 has no filter in its loop");
    }
    if (h264) result.deblocking = deblocking;
    for (const auto& [key, tool] : {std::pair{"encoder.intra_4x4", &result.intra_4x4},
                                    std::pair{"encoder.intra_16x16", &result.intra_16x16}}) {
        const bool on = settings.flag(key, h264);
        if (on && !h264)
            settings.refuse(key, "needs encoder.codec = \"h264\": MPEG-4 has no such prediction");
        if (h264) *tool = on;
    }
    result.dead_zone = settings.flag("encoder.dead_zone", true);
    if (!result.dead_zone && h264)
        settings.refuse("encoder.dead_zone", "can be false only with encoder.codec = \"mpeg4\"");
    result.b_frames = static_cast<int>(settings.integer("encoder.b_frames", 0, 0, 1));
    if (result.b_frames > 0 && h264) {
        settings.refuse("encoder.b_frames",
                        "must be 0 with H.264 Baseline; encoder.codec = \"mpeg4\" takes 0 or 1");
    }
}
}  // namespace

EncoderSettings read_encoder_settings(Settings& settings) {
    EncoderSettings result;
    result.codec = settings.choice("encoder.codec", result.codec, {"mpeg4", "h264"});
    result.modes =
        settings.choice("encoder.modes", "rd", {"rd", "given"}) == "rd" ? ModeRule::rd : ModeRule::given;
    read_tools(settings, result);
    const bool h264 = result.tools().is_h264();
    if (h264) result.qp = {22, 27, 32, 37};
    const std::vector<std::int64_t> qps =
        settings.integers("encoder.qp", {result.qp.begin(), result.qp.end()},
                          h264 ? h264::kLeastQp : mpeg4::kLeastQp, h264 ? h264::kMostQp : mpeg4::kMostQp);
    if (qps.empty()) {
        settings.refuse("encoder.qp", fmt::format("is empty; list at least one QP, such as {}",
                                                  h264 ? "[22, 27, 32, 37]" : "[3, 7, 11, 16]"));
    }
    result.qp.clear();
    for (const std::int64_t qp : qps) {
        if (std::count(qps.begin(), qps.end(), qp) > 1) {
            settings.refuse("encoder.qp", fmt::format("lists {} more than once; list each QP once", qp));
        }
        result.qp.push_back(static_cast<int>(qp));
    }
    return result;
}

void CodedFrame::measure_error(const Frame& original, const Frame& decoded) {
    int top = 0;
    for (CodedRow& row : rows) {
        row.luma_squared_error = anamo::luma_squared_error(original, decoded, top, top + 16);
        luma_squared_error += row.luma_squared_error;
        top += 16;
    }
}

std::unique_ptr<Encoder> make_encoder(const EncoderSettings& settings, int qp, const StreamFormat& format,
                                      const EncoderShortcuts& shortcuts) {
    if (settings.codec == "mpeg4") return mpeg4::make_encoder(settings, qp, format, shortcuts);
    if (settings.codec == "h264") return h264::make_encoder(settings, qp, format);
    throw InputError(fmt::format("there is no codec \"{}\"; use \"mpeg4\" or \"h264\"", settings.codec));
}

}  // namespace anamo
