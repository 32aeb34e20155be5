#pragma once
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "video/frame.hpp"

namespace anamo {

/// What a frame without error counts as, so that one such frame leaves a mean finite. No frame scores more.
inline constexpr double kLosslessPsnrDb = 100;

/// The PSNR of 8-bit samples whose squared errors sum to `squared_error`.
double psnr_db(std::int64_t squared_error, std::int64_t samples);

/// Over the visible luma samples of two frames of one size, in the lines from `top` to before `bottom`.
std::int64_t luma_squared_error(const Frame& a, const Frame& b, int top = 0,
                                int bottom = std::numeric_limits<int>::max());

struct RdPoint {
    double rate = 0;  ///< In any unit, the same for curves that are compared.
    double psnr_db = 0;
    bool operator==(const RdPoint&) const = default;
};

/// Points in any order.
using RdCurve = std::vector<RdPoint>;

/// Why a curve cannot be interpolated (too few points, or PSNR not rising with rate), naming the points.
/// Nothing for a sound curve. A point that is given twice counts once.
std::optional<std::string> curve_fault(const RdCurve& curve);

/// The mean distance between two curves, over the interval that both cover.
struct BdDelta {
    std::optional<double> value;
    std::string reason;  ///< Why there is no value.
    double from = 0;     ///< The shared interval: PSNR in dB for BD-rate, rate for BD-PSNR.
    double to = 0;
    double overlap = 0;  ///< Its share, 0 to 1, of what either curve covers (in log rate for BD-PSNR).
};

/// To be printed beside the numbers.
inline constexpr std::string_view kBdMethod = "PCHIP";

/// The change of rate at equal PSNR, in per cent. Negative means that `tested` saves bits.
BdDelta bd_rate_percent(const RdCurve& anchor, const RdCurve& tested);

/// The change of PSNR at equal rate, in dB. Positive means that `tested` is better.
BdDelta bd_psnr_db(const RdCurve& anchor, const RdCurve& tested);

/// The rate at each PSNR, by the interpolation of bd_rate_percent(). The curve is sound and covers them.
std::vector<double> rates_at(const RdCurve& curve, const std::vector<double>& psnrs_db);

}  // namespace anamo
