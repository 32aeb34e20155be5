#include "mc/bench/benchmark.hpp"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <limits>
#include <thread>

#include "array/segmentation/noise_threshold.hpp"
#include "codec/yardstick.hpp"
#include "core/parallel.hpp"
#include "mc/bench/array_limit.hpp"
#include "mc/bench/mask_speed.hpp"
#include "mc/run/clips.hpp"

namespace anamo {
namespace {
constexpr double kQcifPixels = 176 * 144;
constexpr int kRuns = 3;

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

double wall_seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double best_time(const std::function<void()>& work, double (*clock)() = cpu_seconds) {
    double best = std::numeric_limits<double>::infinity();
    for (int run = 0; run < kRuns; ++run) {
        const double start = clock();
        work();
        best = std::min(best, clock() - start);
    }
    return best;
}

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
        fields_ = search();
    }

    static std::optional<double> array_limit_speed() {
        const std::optional<int> frames = run_array_limit();
        if (!frames) return std::nullopt;
        return *frames / best_time([] { run_array_limit(); });
    }

    /// With the die's draws.
    double array_speed() const {
        return qcif_frames(pairs_.size()) / best_time([&] { search(); });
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
        return coded_frames(settings) / best_time([&] {
                   for (const int qp : settings.qp) {
                       const auto encoder = make_encoder(
                           settings, qp, {clip_.size(), clip_.frame_rate(), point_.search.range});
                       encoder->encode_intra(*frames_.front());
                       for (std::size_t i = 0; i < pairs_.size(); ++i)
                           encoder->encode(*pairs_[i].current, fields_[i]);
                   }
               });
    }

    /// Whole dies, from their draws to their R-D points.
    double study_speed(int jobs, double (*clock)()) const {
        constexpr std::size_t kDies = 6;
        const auto run_dies = [&] {
            for_each_in_parallel(kDies, [&](std::size_t die) {
                run_pass(clip_, motion_source(array_, point_.search, realism(), {point_.seed, die}),
                         mpeg4(ModeRule::given));
            });
        };
        return qcif_frames(kDies * frames_.size()) / best_time([&] { with_jobs(jobs, run_dies); }, clock);
    }

    std::vector<SpeedRatio> mask_ratios(const AnalogDesign& design) const {
        return mask_speeds(design, point_.seed, pairs_, choose_threshold(clip_).threshold,
                           [&](const auto& work) { return qcif_frames(pairs_.size()) / best_time(work); });
    }

private:
    Realism realism() const { return array_.facts().has_full_rung ? Realism::full : Realism::mismatch; }
    std::vector<MotionField> search() const {
        return array_.estimator(realism(), {point_.seed, 0}, clip_.size())->estimate(pairs_);
    }
    double qcif_frames(std::size_t frames) const {
        return static_cast<double>(frames * clip_.size().pixels()) / kQcifPixels;
    }
    double coded_frames(const EncoderSettings& settings) const {
        return qcif_frames(frames_.size() * settings.qp.size());
    }

    double yardstick_speed(std::int64_t (*encode)(std::span<const Frame* const>, int),
                           const EncoderSettings& settings) const {
        return coded_frames(settings) / best_time([&] {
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

std::vector<SpeedRatio> run_benchmark(const Point& point, RunObserver& observer) {
    if (!point.analog)
        throw InputError("the benchmark times the analog array, but the study's engine is digital");
    observer.stage("Benchmark", 8);
    const Benchmark benchmark{point, *point.analog};
    std::vector<SpeedRatio> ratios;
    const auto add = [&](SpeedRatio ratio) {
        ratios.push_back(std::move(ratio));
        observer.advance(1);
    };
    const std::optional<double> limit = Benchmark::array_limit_speed();
    add({"array", "Mismatched array, with its draws", "a crude AVX2 loop", benchmark.array_speed(), limit,
         0.4});
    const double libavcodec = benchmark.libavcodec_speed();
    const double given = benchmark.encoder_speed(benchmark.mpeg4(ModeRule::given));
    add({"encoder_given", "Encoder, modes = \"given\"", "libavcodec, motion_est=zero", given, libavcodec,
         0.7});
    add({"encoder_rd", "Encoder, modes = \"rd\"", "modes = \"given\"",
         benchmark.encoder_speed(benchmark.mpeg4(ModeRule::rd)), given, 0.25});
    add({"h264_given", "H.264 encoder, modes = \"given\"", "x264, preset ultrafast",
         benchmark.encoder_speed(benchmark.h264()), benchmark.x264_speed(), 0.5});
    for (SpeedRatio& ratio : benchmark.mask_ratios(*point.analog)) add(std::move(ratio));

    std::optional<double> both;
    if (limit)
        both =
            1 / (1 / *limit + static_cast<double>(benchmark.mpeg4(ModeRule::given).qp.size()) / libavcodec);
    add({"dies", "Whole dies, modes = \"given\"", "both yardsticks in turn",
         benchmark.study_speed(1, cpu_seconds), both, 1});
    if (std::thread::hardware_concurrency() >= 2) {
        add({"two_cores", "Whole dies on two cores", "one core", benchmark.study_speed(2, wall_seconds),
             benchmark.study_speed(1, wall_seconds), 1.8});
    }
    return ratios;
}

}  // namespace anamo
