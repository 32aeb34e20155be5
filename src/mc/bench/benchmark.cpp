#include "mc/bench/benchmark.hpp"

#include <algorithm>
#include <thread>

#include "array/segmentation/noise_threshold.hpp"
#include "codec/yardstick.hpp"
#include "core/parallel.hpp"
#include "mc/bench/array_limit.hpp"
#include "mc/bench/clocks.hpp"
#include "mc/bench/mask_speed.hpp"
#include "mc/run/clips.hpp"

namespace anamo {
namespace {
/// Two batches of the array. Fewer would time little but a die's draws.
constexpr int kFramesOf1080p = 33;

class Benchmark {
public:
    Benchmark(const Point& point, const AnalogDesign& design)
        : point_{point}, clip_{point.clips.front()}, array_{design.characterize(clip_.frame_rate())} {
        require_motion(clip_);
        for (const auto reader = clip_.read(); auto frame = reader->next();) {
            if (!frames_.empty())
                pairs_.push_back({frame.get(), frames_.back(), static_cast<int>(frames_.size())});
            frames_.push_back(frame.get());
            kept_.push_back(std::move(frame));
        }
        fields_ = search(most_real());
    }

    static std::optional<double> array_limit_speed() {
        const std::optional<int> frames = run_array_limit();
        if (!frames) return std::nullopt;
        return *frames / best_time([] { run_array_limit(); }).si;
    }

    Realism most_real() const { return array_.facts().has_full_rung ? Realism::full : Realism::mismatch; }

    /// With the die's draws.
    double array_speed(Realism realism) const {
        return speed(pairs_.size(), [&] { search(realism); });
    }

    double libavcodec_speed() const {
        return yardstick_speed(encode_with_libavcodec, mpeg4(ModeRule::given));
    }
    std::optional<double> x264_speed() const {
        if (!has_x264()) return std::nullopt;
        return yardstick_speed(encode_with_x264, h264());
    }

    /// Both are IPPP, with the study's settings where it has that codec.
    EncoderSettings mpeg4(ModeRule modes) const {
        EncoderSettings settings = point_.encoder.tools().is_h264() ? EncoderSettings{} : point_.encoder;
        settings.modes = modes;
        settings.b_frames = 0;
        return settings;
    }
    EncoderSettings h264() const {
        Settings defaults = Settings::from_text("encoder.codec = 'h264'");
        EncoderSettings settings =
            point_.encoder.tools().is_h264() ? point_.encoder : read_encoder_settings(defaults);
        settings.modes = ModeRule::given;
        return settings;
    }

    double encoder_speed(const EncoderSettings& settings) const {
        return speed(frames_.size() * settings.qp.size(), [&] {
            for (const int qp : settings.qp) {
                const auto encoder =
                    make_encoder(settings, qp, {clip_.size(), clip_.frame_rate(), point_.search.range});
                encoder->encode_intra(*frames_.front());
                for (std::size_t i = 0; i < pairs_.size(); ++i)
                    encoder->encode(*pairs_[i].current, fields_[i]);
            }
        });
    }

    /// By the wall clock.
    double parallel_speed(int jobs) const {
        constexpr int kDies = 6;
        const auto run_dies = [&] {
            for_each_in_parallel(kDies, [&](std::size_t die) { run_die(clip_, die); });
        };
        return qcif_frames(std::int64_t{kDies} * clip_.frame_count(), clip_.size()) /
               best_time([&] { with_jobs(jobs, run_dies); }, 3, wall_time).si;
    }

    /// A whole die on the first frames of the clip, scaled to `size`.
    double scaled_speed(FrameSize size, int runs) const {
        ClipSource source = point_.clips.front();
        source.scale = size;
        source.frames = kFramesOf1080p;
        return die_speed(Clip{source}, runs);
    }

    /// A whole die on the synthetic scene, which is as long as one likes.
    double scene_speed(int frames, int runs) const {
        ClipSource source;
        source.frames = frames;
        return die_speed(Clip{source}, runs);
    }

    std::vector<SpeedRatio> mask_ratios(const AnalogDesign& design) const {
        return mask_speeds(design, point_.seed, pairs_, choose_threshold(clip_).threshold,
                           [&](const auto& work) { return speed(pairs_.size(), work); });
    }

private:
    /// In batches, as a study does.
    std::vector<MotionField> search(Realism realism) const {
        const auto estimator = array_.estimator(realism, {point_.seed, 0}, clip_.size());
        std::vector<MotionField> fields;
        for (std::span<const FramePair> left = pairs_; !left.empty();) {
            const std::size_t count = std::min<std::size_t>(left.size(), pairs_at_once(clip_.size()));
            for (MotionField& field : estimator->estimate(left.first(count)))
                fields.push_back(std::move(field));
            left = left.subspan(count);
        }
        return fields;
    }

    /// From its draws to its R-D points.
    void run_die(const Clip& clip, std::uint64_t die) const {
        run_pass(clip, motion_source(array_, point_.search, most_real(), {point_.seed, die}),
                 mpeg4(ModeRule::given));
    }

    double die_speed(const Clip& clip, int runs) const {
        return qcif_frames(clip.frame_count(), clip.size()) / best_time([&] { run_die(clip, 0); }, runs).si;
    }

    double speed(std::size_t frames, const std::function<void()>& work) const {
        return qcif_frames(static_cast<std::int64_t>(frames), clip_.size()) / best_time(work).si;
    }

    double yardstick_speed(std::int64_t (*encode)(std::span<const Frame* const>, int),
                           const EncoderSettings& settings) const {
        return speed(frames_.size() * settings.qp.size(), [&] {
            for (const int qp : settings.qp) encode(frames_, qp);
        });
    }

    const Point& point_;
    Clip clip_;
    AnalogArray array_;
    std::vector<std::shared_ptr<const Frame>> kept_;
    std::vector<const Frame*> frames_;
    std::vector<FramePair> pairs_;
    std::vector<MotionField> fields_;
};

}  // namespace

Speeds run_benchmark(const Point& point, RunObserver& observer) {
    if (!point.analog)
        throw InputError("the benchmark times the analog array, but the study's engine is digital");
    observer.stage("Benchmark", 10);
    const Benchmark benchmark{point, *point.analog};
    Speeds speeds{{}, Benchmark::array_limit_speed(), benchmark.libavcodec_speed()};
    const auto add = [&](SpeedRatio ratio) {
        speeds.ratios.push_back(std::move(ratio));
        observer.advance(1);
    };
    add({"array", "Mismatched array, with its draws", "a crude AVX2 loop",
         benchmark.array_speed(Realism::mismatch), speeds.crude_loop, 1});
    add({"array_full", "The same, with noise and readout", "a crude AVX2 loop",
         benchmark.array_speed(benchmark.most_real()), speeds.crude_loop, 1});
    const double given = benchmark.encoder_speed(benchmark.mpeg4(ModeRule::given));
    add({"encoder_given", "Encoder, modes = \"given\"", "libavcodec, motion_est=zero", given,
         speeds.libavcodec, 1.5});
    add({"encoder_rd", "Encoder, modes = \"rd\"", "modes = \"given\"",
         benchmark.encoder_speed(benchmark.mpeg4(ModeRule::rd)), given, 0.25});
    add({"h264_given", "H.264 encoder, modes = \"given\"", "x264, preset ultrafast",
         benchmark.encoder_speed(benchmark.h264()), benchmark.x264_speed(), 0.5});
    for (SpeedRatio& ratio : benchmark.mask_ratios(*point.analog)) add(std::move(ratio));
    add({"large_frames", "A whole die at 1080p", "the same frames at QCIF",
         benchmark.scaled_speed({1920, 1080}, 1), benchmark.scaled_speed({176, 144}, 3), 1 / 1.5});
    add({"long_clip", "A whole die on 1,000 frames", "100 frames", benchmark.scene_speed(1000, 1),
         benchmark.scene_speed(100, 3), 10 / 11.0});
    if (std::thread::hardware_concurrency() >= 2)
        add({"two_cores", "Whole dies on two cores", "one core", benchmark.parallel_speed(2),
             benchmark.parallel_speed(1), 1.8});
    return speeds;
}

}  // namespace anamo
