#include "video/sensor.hpp"

#include <algorithm>
#include <cmath>

#include "core/hash.hpp"

namespace anamo {
namespace {
/// Of the clips' codes.
constexpr double kGamma = 2.2;
}  // namespace

std::optional<SensorSettings> read_sensor(Settings& settings) {
    SensorSettings sensor;
    sensor.gain_sigma = settings.number("sensor.gain_sigma", 0, 0, 0.3);
    sensor.offset_sigma = settings.number("sensor.offset_sigma", 0, 0, 0.3);
    sensor.full_well = settings.amount("sensor.full_well", "electrons", 1e9);
    sensor.read_noise = settings.amount("sensor.read_noise", "electrons", 1e6);
    if (sensor.read_noise > 0 && sensor.full_well == 0)
        settings.refuse("sensor.read_noise", "is in electrons, so it needs sensor.full_well");
    sensor.linear = settings.flag("sensor.linear", false);
    sensor.headroom = settings.amount("sensor.headroom", "stops", 8);
    const bool present = sensor != SensorSettings{};
    const Settings::Unused unused{settings, present ? "" : "no key gives the sensor an error"};
    sensor.for_all = settings.choice("sensor.seen_by", "analog", {"analog", "all"}) == "all";
    return present ? std::optional{sensor} : std::nullopt;
}

Sensor::Sensor(const SensorSettings& settings, DieId die, FrameSize size)
    : die_{die}, noisy_{settings.full_well > 0} {
    const auto codes = [&](double light) {
        return 255 * (settings.linear ? light : std::pow(std::max(light, 0.0), 1 / kGamma));
    };
    for (int code = 0; code < 256; ++code) {
        const double light = std::pow(code / 255.0, kGamma) * std::exp2(-settings.headroom);
        signal_.at(code) = static_cast<float>(codes(light));
        if (!noisy_) continue;
        const double sigma =
            std::hypot(std::sqrt(light * settings.full_well), settings.read_noise) / settings.full_well;
        noise_.at(code) = static_cast<float>((codes(light + sigma) - codes(light - sigma)) / 2);
    }
    pixels_.reserve(size.pixels());
    for (int y = 0; y < size.height; ++y) {
        RandomStream pattern{die, name_hash("sensor pattern"), static_cast<std::uint64_t>(y)};
        for (int x = 0; x < size.width; ++x) {
            const double gain = 1 + settings.gain_sigma * pattern.normal();
            pixels_.push_back({static_cast<float>(gain),
                               static_cast<float>(255 * settings.offset_sigma * pattern.normal())});
        }
    }
}

Sensor::Reading Sensor::raw(const Plane& processed, FrameSize visible, int index) const {
    Reading reading{processed, Plane{processed.size(), 128}};
    RandomStream noise{die_, name_hash("sensor noise"), static_cast<std::uint64_t>(index)};
    const Pixel* pixel = pixels_.data();
    for (int y = 0; y < visible.height; ++y) {
        std::uint8_t* const codes = reading.codes.row(y);
        for (int x = 0; x < visible.width; ++x, ++pixel) {
            float signal = signal_[codes[x]];
            if (noisy_) signal += noise_[codes[x]] * static_cast<float>(noise.normal());
            const long steps =
                128 + std::lrint(256 * std::clamp(pixel->gain * signal + pixel->offset, 0.0F, 255.0F));
            codes[x] = static_cast<std::uint8_t>(steps / 256);
            reading.finer.row(y)[x] = static_cast<std::uint8_t>(steps % 256);
        }
    }
    return reading;
}

Frame Sensor::raw(const Frame& processed, int index) const {
    Reading reading = raw(processed.luma, processed.visible, index);
    Frame frame = processed;
    frame.luma = std::move(reading.codes);
    frame.finer = std::move(reading.finer);
    frame.pad();
    return frame;
}

}  // namespace anamo
