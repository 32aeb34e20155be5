#include "mc/bench/benchmark.hpp"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <limits>
#include <thread>

#include "codec/yardstick.hpp"
#include "mc/bench/array_limit.hpp"
#include "mc/run/clips.hpp"
#include "mc/run/parallel.hpp"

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
        return coded_frames() / best_time([&] {
                   for (const int qp : point_.encoder.qp) encode_with_libavcodec(frames_, qp);
               });
    }

    double encoder_speed(ModeRule modes) const {
        return coded_frames() / best_time([&] {
                   for (const int qp : point_.encoder.qp) {
                       const auto encoder = make_encoder(
                           with(modes), qp, {clip_.size(), clip_.frame_rate(), point_.search.range});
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
                         with(ModeRule::given));
            });
        };
        return qcif_frames(kDies * frames_.size()) / best_time([&] { with_jobs(jobs, run_dies); }, clock);
    }

private:
    Realism realism() const { return array_.facts().has_full_rung ? Realism::full : Realism::mismatch; }
    std::vector<MotionField> search() const {
        return array_.estimator(realism(), {point_.seed, 0}, clip_.size())->estimate(pairs_);
    }
    double qcif_frames(std::size_t frames) const {
        return static_cast<double>(frames * clip_.size().pixels()) / kQcifPixels;
    }
    double coded_frames() const { return qcif_frames(frames_.size() * point_.encoder.qp.size()); }

    EncoderSettings with(ModeRule modes) const {
        EncoderSettings settings = point_.encoder;
        settings.modes = modes;
        return settings;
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
    observer.stage("Benchmark", 5);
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
    const double given = benchmark.encoder_speed(ModeRule::given);
    add({"encoder_given", "Encoder, modes = \"given\"", "libavcodec, motion_est=zero", given, libavcodec,
         0.7});
    add({"encoder_rd", "Encoder, modes = \"rd\"", "modes = \"given\"", benchmark.encoder_speed(ModeRule::rd),
         given, 0.25});

    std::optional<double> both;
    if (limit) both = 1 / (1 / *limit + static_cast<double>(point.encoder.qp.size()) / libavcodec);
    add({"dies", "Whole dies, modes = \"given\"", "both yardsticks in turn",
         benchmark.study_speed(1, cpu_seconds), both, 1});
    if (std::thread::hardware_concurrency() >= 2) {
        add({"two_cores", "Whole dies on two cores", "one core", benchmark.study_speed(2, wall_seconds),
             benchmark.study_speed(1, wall_seconds), 1.8});
    }
    return ratios;
}

}  // namespace anamo
