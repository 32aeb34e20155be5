#pragma once
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "core/units.hpp"
#include "video/frame.hpp"
#include "video/sensor.hpp"

namespace anamo {

/// Which frames to take from where.
struct ClipSource {
    std::filesystem::path file;  ///< Or a folder or pattern of images. Empty for the synthetic scene.
    int start = 0;
    int frames = 100;                   ///< At most.
    std::optional<FrameSize> raw_size;  ///< Raw YUV has no header to say it.
    std::optional<FrameSize> scale;
    std::optional<Frequency> frame_rate;                   ///< Replaces the file's own.
    std::string name{};                                    ///< In results; the file's name where empty.
    std::int64_t memory_budget = std::int64_t{128} << 20;  ///< Bytes of frames that may stay in memory.
    std::string raw_format{};  ///< FFmpeg's name for the layout of raw YUV; may be empty.
    /// The frames are then the raw ones of this sensor, on die 0 of that seed.
    std::optional<SensorSettings> sensor{};
    std::uint64_t sensor_seed = 0;

    bool operator==(const ClipSource&) const = default;
};

/// Reads the [video] keys: one source per clip.
std::vector<ClipSource> read_clip_sources(Settings& settings);

/// One pass over a clip's frames.
class FrameReader {
public:
    virtual ~FrameReader() = default;
    /// Null after the last frame.
    virtual std::shared_ptr<const Frame> next() = 0;
};

/// A clip that has been read through once and found whole. A short one stays in memory; a long one is
/// decoded again by each reader. Copies are cheap, and readers may run in parallel.
class Clip {
public:
    explicit Clip(const ClipSource& source);

    const std::string& name() const;
    bool synthetic() const;
    FrameSize size() const;
    int frame_count() const;
    /// A warning for the user if the clip has fewer frames than were asked for.
    std::optional<std::string> shortfall() const;
    /// Warnings for the user about how the file was read.
    const std::vector<std::string>& cautions() const;
    /// Whether `file` is the clip's file, or one of its images.
    bool is_read_from(const std::filesystem::path& file) const;
    Frequency frame_rate() const;
    /// SHA-256 over the visible samples of the frames used, and any sensor.
    const std::string& hash() const;
    std::unique_ptr<FrameReader> read() const;

private:
    struct State;
    std::shared_ptr<const State> state_;
};

}  // namespace anamo
