#include "video/rate_distortion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"

namespace anamo {
namespace {
/// The shape-preserving cubic of Fritsch and Butland through points that rise in both x and y.
class RisingPchip {
public:
    RisingPchip(std::vector<double> x, std::vector<double> y) : x_{std::move(x)}, y_{std::move(y)} {
        const std::size_t last = x_.size() - 1;
        slope_.assign(x_.size(), secant(0));
        if (last == 1) return;
        for (std::size_t i = 1; i < last; ++i) {
            const double before = 2 * width(i) + width(i - 1);
            const double after = width(i) + 2 * width(i - 1);
            slope_[i] = (before + after) / (before / secant(i - 1) + after / secant(i));
        }
        slope_.front() = end_slope(0, 1);
        slope_.back() = end_slope(last - 1, last - 2);
    }

    double first() const { return x_.front(); }
    double last() const { return x_.back(); }

    double integral(double from, double to) const {
        double sum = 0;
        for (std::size_t i = 0; i + 1 < x_.size(); ++i) sum += area_up_to(i, to) - area_up_to(i, from);
        return sum;
    }

    double operator()(double x) const {
        const std::size_t piece = std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin() - 1;
        const double t = (x - x_[piece]) / width(piece);
        return y_[piece] + width(piece) * t * (slope_[piece] + t * (square(piece) + t * cube(piece)));
    }

private:
    double width(std::size_t piece) const { return x_[piece + 1] - x_[piece]; }
    double secant(std::size_t piece) const { return (y_[piece + 1] - y_[piece]) / width(piece); }
    double square(std::size_t piece) const {
        return 3 * secant(piece) - 2 * slope_[piece] - slope_[piece + 1];
    }
    double cube(std::size_t piece) const { return slope_[piece] + slope_[piece + 1] - 2 * secant(piece); }

    double end_slope(std::size_t outer, std::size_t inner) const {
        const double parabola =
            ((2 * width(outer) + width(inner)) * secant(outer) - width(outer) * secant(inner)) /
            (width(outer) + width(inner));
        return std::max(parabola, 0.0);
    }

    double area_up_to(std::size_t piece, double x) const {
        const double h = width(piece);
        const double t = std::clamp((x - x_[piece]) / h, 0.0, 1.0);
        return h * t *
               (y_[piece] + h * t * (slope_[piece] / 2 + t * (square(piece) / 3 + t * cube(piece) / 4)));
    }

    std::vector<double> x_;
    std::vector<double> y_;
    std::vector<double> slope_;
};

RdCurve by_rate(RdCurve curve) {
    std::ranges::sort(curve, {}, [](const RdPoint& point) { return std::pair{point.rate, point.psnr_db}; });
    curve.erase(std::unique(curve.begin(), curve.end()), curve.end());
    return curve;
}

std::string point_text(const RdPoint& point) {
    return fmt::format("({:.8g}, {:.6g} dB)", point.rate, point.psnr_db);
}

enum class Along { psnr, rate };

RisingPchip interpolate(const RdCurve& curve, Along along) {
    std::vector<double> log_rate;
    std::vector<double> psnr;
    for (const RdPoint& point : by_rate(curve)) {
        log_rate.push_back(std::log10(point.rate));
        psnr.push_back(point.psnr_db);
    }
    return along == Along::psnr ? RisingPchip{psnr, log_rate} : RisingPchip{log_rate, psnr};
}

BdDelta mean_distance(const RdCurve& anchor, const RdCurve& tested, Along along) {
    BdDelta delta;
    if (const auto fault = curve_fault(tested)) delta.reason = "the tested curve " + *fault;
    if (const auto fault = curve_fault(anchor)) delta.reason = "the anchor curve " + *fault;
    if (!delta.reason.empty()) return delta;

    const RisingPchip a = interpolate(anchor, along);
    const RisingPchip b = interpolate(tested, along);
    const auto shown = [along](double x) { return along == Along::psnr ? x : std::pow(10.0, x); };
    const double from = std::max(a.first(), b.first());
    const double to = std::min(a.last(), b.last());
    if (from >= to) {
        delta.reason = fmt::format(
            "the curves share no {}: the anchor covers {:.6g} to {:.6g}, the tested curve {:.6g} to {:.6g}",
            along == Along::psnr ? "PSNR" : "rate", shown(a.first()), shown(a.last()), shown(b.first()),
            shown(b.last()));
        return delta;
    }
    const double distance = (b.integral(from, to) - a.integral(from, to)) / (to - from);
    const double value = along == Along::psnr ? 100 * (std::pow(10.0, distance) - 1) : distance;
    if (!std::isfinite(value)) {
        delta.reason = "the curves are too far apart to compare";
        return delta;
    }
    delta.value = value;
    delta.from = shown(from);
    delta.to = shown(to);
    delta.overlap = (to - from) / (std::max(a.last(), b.last()) - std::min(a.first(), b.first()));
    return delta;
}
}  // namespace

double psnr_db(std::int64_t squared_error, std::int64_t samples) {
    if (squared_error == 0) return kLosslessPsnrDb;
    const double mean_error = static_cast<double>(squared_error) / static_cast<double>(samples);
    return std::min(10 * std::log10(255.0 * 255.0 / mean_error), kLosslessPsnrDb);
}

std::int64_t luma_squared_error(const Frame& a, const Frame& b, int top, int bottom) {
    if (a.visible != b.visible) throw Failure("frames of different sizes cannot be compared");
    std::int64_t sum = 0;
    for (int y = top; y < std::min(bottom, a.visible.height); ++y) {
        const std::uint8_t* first = a.luma.row(y);
        const std::uint8_t* second = b.luma.row(y);
        // In these narrow types the loop is vectorized well. They hold a row of 33,000 pixels.
        std::int32_t row_sum = 0;
        for (int x = 0; x < a.visible.width; ++x) {
            const auto difference = static_cast<std::int16_t>(first[x] - second[x]);
            row_sum += difference * difference;
        }
        sum += row_sum;
    }
    return sum;
}

std::optional<std::string> curve_fault(const RdCurve& curve) {
    for (const RdPoint& point : curve) {
        if (!std::isfinite(point.rate) || !std::isfinite(point.psnr_db) || point.rate <= 0) {
            return "has the point " + point_text(point) + ", but rates must be positive and PSNRs finite";
        }
    }
    const RdCurve sorted = by_rate(curve);
    if (sorted.size() < 2) return "has fewer than 2 different points";
    for (std::size_t i = 1; i < sorted.size(); ++i) {
        if (sorted[i].psnr_db <= sorted[i - 1].psnr_db ||
            std::log10(sorted[i].rate) <= std::log10(sorted[i - 1].rate)) {
            return fmt::format("is not monotonic: PSNR does not rise with rate from {} to {}",
                               point_text(sorted[i - 1]), point_text(sorted[i]));
        }
    }
    return std::nullopt;
}

BdDelta bd_rate_percent(const RdCurve& anchor, const RdCurve& tested) {
    return mean_distance(anchor, tested, Along::psnr);
}

BdDelta bd_psnr_db(const RdCurve& anchor, const RdCurve& tested) {
    return mean_distance(anchor, tested, Along::rate);
}

std::vector<double> rates_at(const RdCurve& curve, const std::vector<double>& psnrs_db) {
    const RisingPchip log_rate = interpolate(curve, Along::psnr);
    std::vector<double> rates;
    rates.reserve(psnrs_db.size());
    for (const double psnr : psnrs_db) rates.push_back(std::pow(10.0, log_rate(psnr)));
    return rates;
}

}  // namespace anamo
