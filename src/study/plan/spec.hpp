#pragma once
#include <optional>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "video/clip.hpp"

namespace anamo {

/// What a die must meet on one clip, at every condition.
struct SpecLimits {
    double bd_rate_percent = 5;
    std::optional<double> psnr_loss_db{};  ///< The negative of BD-PSNR.
    std::optional<Power> power{};
    std::optional<Area> area{};
    std::optional<Frequency> frame_rate{};  ///< The least that the design must reach.
};

/// The [spec] keys. Its own limits hold on every clip that has none of its own.
struct Spec : SpecLimits {
    std::vector<SpecLimits> by_clip{};
    std::optional<double> yield{};  ///< The target, from 0 to 1.
    bool stop_early = true;         ///< Once the yield is settled against the target.
    int sobol_replicates = 0;       ///< Of the dies that are judged; 0 where they are independent.

    const SpecLimits& on(std::size_t clip) const { return by_clip.empty() ? *this : by_clip[clip]; }
};

Spec read_spec(Settings& settings, const std::vector<ClipSource>& clips);

}  // namespace anamo
