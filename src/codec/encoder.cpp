#include "codec/encoder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "codec/mpeg4/encoder.hpp"

namespace anamo {

EncoderSettings read_encoder_settings(Settings& settings) {
    EncoderSettings result;
    result.codec = settings.choice("encoder.codec", result.codec, {"mpeg4"});
    result.modes =
        settings.choice("encoder.modes", "rd", {"rd", "given"}) == "rd" ? ModeRule::rd : ModeRule::given;
    const std::vector<std::int64_t> qps = settings.integers(
        "encoder.qp", {result.qp.begin(), result.qp.end()}, mpeg4::kLeastQp, mpeg4::kMostQp);
    if (qps.empty()) settings.refuse("encoder.qp", "is empty; list at least one QP, such as [3, 7, 11, 16]");
    result.qp.clear();
    for (const std::int64_t qp : qps) {
        if (std::count(qps.begin(), qps.end(), qp) > 1) {
            settings.refuse("encoder.qp", fmt::format("lists {} more than once; list each QP once", qp));
        }
        result.qp.push_back(static_cast<int>(qp));
    }
    return result;
}

std::unique_ptr<Encoder> make_encoder(const EncoderSettings& settings, int qp, const StreamFormat& format) {
    if (settings.codec == "mpeg4") return mpeg4::make_encoder(settings.modes, qp, format);
    throw InputError(fmt::format("there is no codec \"{}\"; use \"mpeg4\"", settings.codec));
}

}  // namespace anamo
