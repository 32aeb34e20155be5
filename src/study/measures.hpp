#pragma once
// Every measure, and which task gives it. A new one is declared here, added to its task's list below, and set
// where that task scores a pass: motion/score.cpp or templates/experiment.cpp.
#include <string_view>

#include "mc/measure.hpp"

namespace anamo {

inline constexpr Measure kBdRate{
    .name = "bd_rate_percent",
    .title = "BD-rate",
    .unit = "%",
    .is_change = true,
    .limit = {.name = "bd_rate_percent", .least = -100, .most = 1e6, .least_scale = 1},
    .plot = "bd-rate"};
inline constexpr Measure kBdPsnr{
    .name = "bd_psnr_db",
    .title = "BD-PSNR",
    .unit = "dB",
    .decimals = 3,
    .is_change = true,
    .less_is_worse = true,
    .limit = {.name = "psnr_loss_db", .least = -100, .most = 100, .negated = true, .least_scale = 0.05},
    .plot = "bd-psnr"};
/// The thesis's two measures: means over the QPs, the second in payload bits.
inline constexpr Measure kEqualQpPsnr{.name = "equal_qp_psnr_db",
                                      .title = "PSNR at equal QP",
                                      .unit = "dB",
                                      .decimals = 3,
                                      .is_change = true,
                                      .less_is_worse = true};
inline constexpr Measure kEqualQpBits{.name = "equal_qp_bits_percent",
                                      .title = "Bits at equal QP",
                                      .unit = "%",
                                      .is_change = true,
                                      .why_missing = "the baseline has no payload bits"};
/// Against the last rung with no circuit.
inline constexpr Measure kChangedVectors{.name = "changed_vectors_percent",
                                         .title = "Vectors changed",
                                         .unit = "%",
                                         .decimals = 1,
                                         .never_negative = true,
                                         .why_missing = "only a circuit is set against the ideal array"};
/// By the encoder, over all QPs.
inline constexpr Measure kOverriddenVectors{.name = "overridden_vectors_percent",
                                            .title = "Vectors overridden",
                                            .unit = "%",
                                            .decimals = 1,
                                            .never_negative = true,
                                            .why_missing = "no vectors were given"};
/// Of the two curves' PSNR ranges.
inline constexpr Measure kOverlap{.name = "overlap_percent",
                                  .title = "Overlap",
                                  .unit = "%",
                                  .decimals = 0,
                                  .less_is_worse = true,
                                  .never_negative = true};

/// Against the ideal CNN's output, once both are rounded to 8 bits.
inline constexpr Measure kWrongPixels{
    .name = "wrong_pixels_percent",
    .title = "Wrong pixels",
    .unit = "%",
    .decimals = 3,
    .never_negative = true,
    .limit = {.name = "wrong_pixels_percent", .most = 100, .least_scale = 1e-3},
    .plot = "wrong-pixels"};
inline constexpr Measure kRmsError{.name = "rms_error_codes",
                                   .title = "RMS error",
                                   .unit = "codes",
                                   .never_negative = true,
                                   .limit = {.name = "rms_error_codes", .most = 255, .least_scale = 0.01},
                                   .plot = "rms-error"};
/// The frames on which a template was cut off still changing.
inline constexpr Measure kUnsettledFrames{
    .name = "unsettled_frames_percent",
    .title = "Unsettled frames",
    .unit = "%",
    .never_negative = true,
    .limit = {.name = "unsettled_frames_percent", .most = 100, .least_scale = 1}};

inline constexpr Measure kPower{.name = "power_w",
                                .title = "Power",
                                .unit = "W",
                                .never_negative = true,
                                .why_missing = "the design has no power model",
                                .limit = {.name = "power", .least = 1e-15, .most = 1e4},
                                .plot = "power"};
/// Of an array of the clip's size. A bare number that was meant in mm2 is past the limit's range.
inline constexpr Measure kArea{.name = "area_m2",
                               .title = "Area",
                               .unit = "m2",
                               .never_negative = true,
                               .why_missing = "the design has no area model",
                               .limit = {.name = "area", .least = 1e-15, .most = 0.09}};
inline constexpr Measure kMaxFrameRate{.name = "max_frame_rate_hz",
                                       .title = "Max frame rate",
                                       .unit = "Hz",
                                       .less_is_worse = true,
                                       .never_negative = true,
                                       .why_missing = "the design has no timing model",
                                       .limit = {.name = "frame_rate", .least = 1e-3, .most = 1e9}};

/// The limits of a study that sets none.
inline constexpr double kUsualBdRateLimit = 5;
inline constexpr double kUsualWrongPixelsLimit = 1;

/// A kind of study.
struct Task {
    std::string_view name;  ///< As the key `task` gives it.
    /// Every results file has these for each die. The first that has a limit leads the tables.
    Measures listed;
    Measures only_limited;

    Measures all() const {
        Measures both = listed;
        both.insert(both.end(), only_limited.begin(), only_limited.end());
        return both;
    }
};

inline const Task& motion_task() {
    static const Task task{"motion",
                           {&kBdRate, &kBdPsnr, &kPower, &kEqualQpPsnr, &kEqualQpBits, &kChangedVectors,
                            &kOverriddenVectors, &kOverlap},
                           {&kArea, &kMaxFrameRate}};
    return task;
}

inline const Task& templates_task() {
    static const Task task{
        "templates", {&kWrongPixels, &kRmsError, &kPower, &kArea, &kUnsettledFrames}, {&kMaxFrameRate}};
    return task;
}

/// Any other name gives the default, motion.
inline const Task& task_named(std::string_view name) {
    return name == templates_task().name ? templates_task() : motion_task();
}

}  // namespace anamo
