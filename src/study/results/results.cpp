#include "study/results/results.hpp"

#include <cmath>

namespace anamo {

std::vector<std::string> Sample::missed(const SpecLimits& limits) const {
    std::vector<std::string> keys;
    if (!bd_rate_percent || *bd_rate_percent > limits.bd_rate_percent) keys.emplace_back("bd_rate_percent");
    if (limits.psnr_loss_db && (!bd_psnr_db || -*bd_psnr_db > *limits.psnr_loss_db))
        keys.emplace_back("psnr_loss_db");
    if (limits.power && power_w && *power_w > limits.power->si) keys.emplace_back("power");
    if (limits.area && area && *area > *limits.area) keys.emplace_back("area");
    const std::optional<Frequency> reached = max_frame_rate();
    if (limits.frame_rate && reached && *reached < *limits.frame_rate) keys.emplace_back("frame_rate");
    return keys;
}

Sample score(PassResult pass, const PassResult& baseline, Frequency frame_rate) {
    Sample sample;
    const RdCurve anchor = baseline.curve(frame_rate);
    const RdCurve curve = pass.curve(frame_rate);
    const BdDelta rate = bd_rate_percent(anchor, curve);
    const BdDelta psnr = bd_psnr_db(anchor, curve);
    sample.bd_rate_percent = rate.value;
    sample.bd_psnr_db = psnr.value;
    if (rate.value) sample.overlap_percent = 100 * rate.overlap;
    sample.reason = rate.value ? psnr.reason : rate.reason;

    double psnr_change = 0;
    double bits_change = 0;
    CodedClip all;
    for (std::size_t q = 0; q < pass.coded.size(); ++q) {
        const CodedClip& ours = pass.coded[q];
        const CodedClip& theirs = baseline.coded[q];
        psnr_change += ours.psnr_db() - theirs.psnr_db();
        bits_change += static_cast<double>(ours.payload_bits) / static_cast<double>(theirs.payload_bits) - 1;
        all.vectors_given += ours.vectors_given;
        all.vectors_overridden += ours.vectors_overridden;
    }
    const auto count = static_cast<double>(pass.coded.size());
    sample.equal_qp_psnr_db = psnr_change / count;
    if (std::isfinite(bits_change)) sample.equal_qp_bits_percent = 100 * bits_change / count;
    sample.overridden_vectors_percent = all.overridden_percent();
    if (pass.power) sample.power_w = pass.power->total().si;
    sample.pass = std::move(pass);
    return sample;
}

}  // namespace anamo
