#include "study/results/cautions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/quantity.hpp"
#include "study/results/verdict.hpp"

namespace anamo {
namespace {
constexpr double kLeastOverlapPercent = 75;
constexpr double kMostWrongMaskPercent = 5;

double wrong_mask_percent(const Sample& sample) {
    const ActivityFigures& figures = sample.pass.segmentation;
    const auto found = std::ranges::find(figures, "wrong_pixels_percent", &EngineFigure::name);
    return found == figures.end() ? 0 : found->value;
}

void add_unjudged_limits(std::vector<std::string>& cautions, const SpecLimits& limits, const Sample& sample) {
    const auto check = [&](bool limited, bool known, const char* key, const char* figure) {
        if (!limited || known) return;
        cautions.push_back(
            fmt::format("the yield does not count spec.{}: the design has no {} model", key, figure));
    };
    check(limits.power.has_value(), sample.power_w.has_value(), "power", "power");
    check(limits.area.has_value(), sample.area.has_value(), "area", "area");
    check(limits.frame_rate.has_value(), sample.max_frame_rate().has_value(), "frame_rate", "timing");
}
}  // namespace

std::vector<std::string> verdict_cautions(const PointResult& result) {
    std::vector<std::string> cautions;
    for (std::size_t c = 0; c < result.clips.size(); ++c) {
        const ClipFacts& clip = result.clips[c];
        const SpecLimits& limits = result.point.spec.on(c);
        double overlap = 100;
        bool undefined = false;
        double wrong_mask = 0;
        Frequency fastest = clip.frame_rate;
        for (const JudgedSamples& each : select_samples(result, result.verdict(), {}, c)) {
            for (const Sample& sample : *each.samples) {
                overlap = std::min(overlap, sample.overlap_percent.value_or(100));
                wrong_mask = std::max(wrong_mask, wrong_mask_percent(sample));
                undefined = undefined || !sample.bd_rate_percent;
                fastest = std::min(fastest, sample.max_frame_rate().value_or(fastest));
            }
        }
        if (overlap < kLeastOverlapPercent) {
            cautions.push_back(fmt::format(
                "on {}, a BD-rate rests on only {:.0f} % of the curves' PSNR range", clip.name, overlap));
        }
        const std::optional<Segmentation>& masks = result.point.segmentation;
        if (masks && masks->settings.still == StillBlocks::skip &&
            (undefined || overlap < kLeastOverlapPercent)) {
            cautions.push_back(
                fmt::format("on {}, skipped blocks keep their old pixels at any QP, so PSNR levels off and "
                            "the BD-rate is {}; "
                            "compare at equal QP, take higher QPs or a lower segmentation.threshold, or set "
                            "segmentation.still = \"zero-vector\"",
                            clip.name, undefined ? "undefined" : "for low rates only"));
        }
        if (wrong_mask > kMostWrongMaskPercent) {
            cautions.push_back(
                fmt::format("on {}, up to {:.0f} % of a die's mask is wrong, which costs power that the "
                            "BD-rate does not show; "
                            "raise segmentation.threshold or the mirrors' size",
                            clip.name, wrong_mask));
        }
        if (fastest < clip.frame_rate && limits.frame_rate.value_or(fastest) <= fastest) {
            cautions.push_back(fmt::format(
                "the design reaches only {} of {}'s {}; the yield counts that only under spec.frame_rate",
                format_quantity(fastest), clip.name, format_quantity(clip.frame_rate)));
        }
        add_unjudged_limits(cautions, limits, result.verdict().samples[c].front());
    }
    return cautions;
}

}  // namespace anamo
