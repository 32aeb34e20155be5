#pragma once
// What an image sensor gives before any correction. docs/sensor.md has the model.
#include <array>
#include <optional>
#include <vector>

#include "core/random.hpp"
#include "core/settings.hpp"
#include "video/frame.hpp"

namespace anamo {

struct SensorSettings {
    double gain_sigma = 0;
    double offset_sigma = 0;  ///< A share of full scale.
    double full_well = 0;     ///< In electrons. With 0 there is no noise.
    double read_noise = 0;    ///< Likewise.
    bool linear = false;
    double headroom = 0;   ///< In stops.
    bool for_all = false;  ///< The encoder and the digital engines get its frames too.

    bool operator==(const SensorSettings&) const = default;
};

/// Nothing for a sensor that would change no pixel.
std::optional<SensorSettings> read_sensor(Settings& settings);

/// One die's.
class Sensor {
public:
    Sensor(const SensorSettings& settings, DieId die, FrameSize size);

    struct Reading {
        Plane codes;
        Plane finer;  ///< As in a frame.
    };
    /// Of the visible part of a picture, which has that number in its clip.
    Reading raw(const Plane& processed, FrameSize visible, int index) const;
    /// The luma of that frame of a clip, with Frame::finer. Chroma stays as it is.
    Frame raw(const Frame& processed, int index) const;

private:
    struct Pixel {
        float gain;
        float offset;  ///< In codes, as are the tables.
    };

    DieId die_;
    bool noisy_;
    std::array<float, 256> signal_{};
    std::array<float, 256> noise_{};
    std::vector<Pixel> pixels_;
};

}  // namespace anamo
