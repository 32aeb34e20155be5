#include "video/sensor.hpp"

#include <cmath>

#include "support/catch.hpp"

using namespace anamo;

namespace {
constexpr FrameSize kSensorSize{128, 128};

/// The mean and the sigma of a grey picture's raw signal, or of its change between two frames.
std::pair<double, double> raw_grey(const SensorSettings& settings, int code, bool change = false) {
    const Sensor sensor{settings, {1, 2}, kSensorSize};
    const Plane grey{kSensorSize, static_cast<std::uint8_t>(code)};
    const std::array readings{sensor.raw(grey, kSensorSize, 0), sensor.raw(grey, kSensorSize, 1)};
    double sum = 0;
    double squares = 0;
    const auto count = static_cast<double>(kSensorSize.pixels());
    for (int i = 0; i < count; ++i) {
        const auto signal = [&](int frame) {
            return readings.at(frame).codes.row(0)[i] + (readings.at(frame).finer.row(0)[i] - 128) / 256.0;
        };
        const double value = signal(1) - (change ? signal(0) : 0);
        sum += value;
        squares += value * value;
    }
    return {sum / count, std::sqrt(std::max(squares / count - sum * sum / count / count, 0.0))};
}
}  // namespace

TEST_CASE("A sensor's pattern has its sigmas, and stays from frame to frame") {
    const SensorSettings pattern{.gain_sigma = 0.01, .offset_sigma = 0.003};
    CHECK_THAT(raw_grey(pattern, 200).first, WithinAbs(200, 0.1));
    CHECK_THAT(raw_grey(pattern, 200).second, WithinRel(std::hypot(2.0, 0.765), 0.03));
    CHECK(raw_grey(pattern, 200, true).second == 0);
}

TEST_CASE("A linear sensor's noise is that of its electrons") {
    const SensorSettings linear{.full_well = 10000, .read_noise = 30, .linear = true, .headroom = 1};
    const double electrons = 5000 * std::pow(200 / 255.0, 2.2);
    CHECK_THAT(raw_grey(linear, 200).first, WithinRel(255 * electrons / 10000, 0.002));
    CHECK_THAT(raw_grey(linear, 200, true).second,
               WithinRel(std::sqrt(2 * (electrons + 900)) * 255 / 10000, 0.03));
}
