#include "video/clip.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/hash.hpp"
#include "video/input/file_reader.hpp"
#include "video/synthetic.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
using Frames = std::vector<std::shared_ptr<const Frame>>;

class MemoryReader final : public FrameReader {
public:
    explicit MemoryReader(std::shared_ptr<const Frames> frames) : frames_{std::move(frames)} {}
    std::shared_ptr<const Frame> next() override {
        return index_ < frames_->size() ? (*frames_)[index_++] : nullptr;
    }

private:
    std::shared_ptr<const Frames> frames_;
    std::size_t index_ = 0;
};

class SceneReader final : public FrameReader {
public:
    explicit SceneReader(const ClipSource& source)
        : scene_{source.scale.value_or(SyntheticScene::kDefaultSize)},
          index_{source.start},
          end_{source.start + source.frames} {}
    std::shared_ptr<const Frame> next() override {
        return index_ < end_ ? std::make_shared<const Frame>(scene_.frame(index_++)) : nullptr;
    }

private:
    SyntheticScene scene_;
    int index_;
    int end_;
};

class SensorReader final : public FrameReader {
public:
    SensorReader(std::unique_ptr<FrameReader> processed, const ClipSource& source)
        : processed_{std::move(processed)}, settings_{source.sensor.value()}, die_{source.sensor_seed, 0} {}
    std::shared_ptr<const Frame> next() override {
        const std::shared_ptr<const Frame> frame = processed_->next();
        if (!frame) return nullptr;
        if (!sensor_) sensor_.emplace(settings_, die_, frame->visible);
        return std::make_shared<const Frame>(sensor_->raw(*frame, index_++));
    }

private:
    std::unique_ptr<FrameReader> processed_;
    SensorSettings settings_;
    DieId die_;
    std::optional<Sensor> sensor_;
    int index_ = 0;
};

/// Tells whether a file was written to or replaced.
struct FileStamp {
    explicit FileStamp(fs::path stamped) : file{std::move(stamped)} {
        std::error_code ignored;
        bytes = fs::file_size(file, ignored);
        written = fs::last_write_time(file, ignored);
    }
    bool operator==(const FileStamp&) const = default;

    fs::path file;
    std::uintmax_t bytes;
    fs::file_time_type written;
};

/// One for a video file, or one for each image of a sequence.
std::vector<FileStamp> stamps_of(const fs::path& clip) {
    const std::vector<fs::path> images = sequence_files(clip);
    if (images.empty()) return {FileStamp{clip}};
    return {images.begin(), images.end()};
}

/// A later pass over a file, which must give the frames of the first.
class RepeatReader final : public FrameReader {
public:
    RepeatReader(const ClipSource& source, std::vector<FileStamp> stamps)
        : stamps_{std::move(stamps)}, reader_{source} {
        if (stamps_of(source.file) != stamps_) changed(source.file);
    }

    std::shared_ptr<const Frame> next() override {
        const FileStamp& stamp = stamps_[std::min<std::size_t>(reader_.position(), stamps_.size() - 1)];
        if (FileStamp{stamp.file} != stamp) changed(stamp.file);
        return reader_.next();
    }

private:
    [[noreturn]] static void changed(const fs::path& file) {
        throw Failure(file.string() + ": the clip changed while it was in use");
    }

    std::vector<FileStamp> stamps_;
    FileReader reader_;
};

/// A folder's path may end in a slash.
std::string last_name_in(const fs::path& path) {
    const fs::path whole = fs::absolute(path).lexically_normal();
    return (whole.has_filename() ? whole : whole.parent_path()).filename().string();
}
}  // namespace

struct Clip::State {
    explicit State(const ClipSource& wanted) : source{wanted} {}

    std::unique_ptr<FrameReader> through_sensor(std::unique_ptr<FrameReader> reader) const {
        return source.sensor ? std::make_unique<SensorReader>(std::move(reader), source) : std::move(reader);
    }

    void read_through(FrameReader& reader) {
        Sha256 samples;
        Frames kept;
        bool fits = true;
        while (const auto frame = reader.next()) {
            size = frame->visible;
            samples.add(visible_samples(*frame));
            kept.push_back(frame);
            fits = ++frame_count * (size.padded().pixels() * 3 / 2) <= source.memory_budget;
            if (!fits) kept.clear();
        }
        hash = samples.finish();
        if (const std::optional<SensorSettings>& raw = source.sensor)
            hash = sha256(fmt::format("{} {} {} {} {} {} {} {}", hash, source.sensor_seed, raw->gain_sigma,
                                      raw->offset_sigma, raw->full_well, raw->read_noise, raw->linear,
                                      raw->headroom));
        if (fits) frames = std::make_shared<const Frames>(std::move(kept));
    }

    ClipSource source;
    std::vector<FileStamp> stamps;
    std::vector<std::string> cautions;
    FrameSize size;
    int frame_count = 0;
    Frequency frame_rate;
    std::string hash;
    std::shared_ptr<const Frames> frames;  ///< Null for a clip past the memory budget.
};

Clip::Clip(const ClipSource& source) {
    const auto state = std::make_shared<State>(source);
    if (source.name.empty())
        state->source.name = source.file.empty() ? SyntheticScene::kName : last_name_in(source.file);
    std::optional<Frequency> own_rate;
    if (source.file.empty()) {
        SceneReader reader{source};
        state->read_through(reader);
    } else {
        state->stamps = stamps_of(source.file);
        FileReader reader{source};
        if (const auto caution = reader.caution())
            state->cautions.push_back(state->source.name + " " + *caution);
        if (!source.frame_rate) own_rate = reader.frame_rate();
        if (own_rate && (*own_rate < kLeastFrameRate || *own_rate > kMostFrameRate)) {
            throw InputError(
                {source.file.string()},
                fmt::format("says that it has {:g} frames/s, outside the limits of {:g} to {:g}; set "
                            "video.frame_rate",
                            own_rate->si, kLeastFrameRate.si, kMostFrameRate.si));
        }
        state->read_through(reader);
        if (state->frame_count < std::min(source.frames, 2)) {
            throw InputError(
                {source.file.string()},
                fmt::format(
                    "has {} frame{}, but motion needs two{}", reader.position(),
                    reader.position() == 1 ? "" : "s",
                    source.start > 0
                        ? fmt::format(" from video.start = {} on", source.start)
                        : "; for numbered images, name their folder or a pattern such as \"im%03d.png\""));
        }
    }
    state->frame_rate = source.frame_rate.value_or(own_rate.value_or(kDefaultFrameRate));
    state_ = state;
}

const std::string& Clip::name() const { return state_->source.name; }
bool Clip::synthetic() const { return state_->source.file.empty(); }
FrameSize Clip::size() const { return state_->size; }
int Clip::frame_count() const { return state_->frame_count; }
Frequency Clip::frame_rate() const { return state_->frame_rate; }
const std::string& Clip::hash() const { return state_->hash; }

const std::vector<std::string>& Clip::cautions() const { return state_->cautions; }

bool Clip::is_read_from(const fs::path& file) const {
    std::error_code ignored;
    return std::ranges::any_of(
        state_->stamps, [&](const FileStamp& stamp) { return fs::equivalent(stamp.file, file, ignored); });
}

std::optional<std::string> Clip::shortfall() const {
    if (frame_count() == state_->source.frames) return std::nullopt;
    return fmt::format("{} gives only {} of the {} frames that video.frames asks for", name(), frame_count(),
                       state_->source.frames);
}

std::unique_ptr<FrameReader> Clip::read() const {
    if (state_->frames) return state_->through_sensor(std::make_unique<MemoryReader>(state_->frames));
    if (synthetic()) return state_->through_sensor(std::make_unique<SceneReader>(state_->source));
    return state_->through_sensor(std::make_unique<RepeatReader>(state_->source, state_->stamps));
}

}  // namespace anamo
