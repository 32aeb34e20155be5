#include "bench/benchmark.hpp"

#include <algorithm>
#include <cmath>
#include <thread>

#include "array/segmentation/noise_threshold.hpp"
#include "array/state.hpp"
#include "bench/array_limit.hpp"
#include "bench/mask_speed.hpp"
#include "codec/yardstick.hpp"
#include "core/parallel.hpp"
#include "study/motion/pass.hpp"
#include "study/run/inputs.hpp"

namespace anamo {
namespace {
/// Two batches of the array. Fewer would time little but a die's draws.
constexpr int kFramesOf1080p = 33;

std::optional<Workload> crude_loop() {
    const std::optional<int> frames = run_array_limit();
    if (!frames) return std::nullopt;
    return Workload{static_cast<double>(*frames), [] { run_array_limit(); }};
}

/// Its workloads refer to it.
class Benchmark {
public:
    explicit Benchmark(const MotionPoint& point)
        : point_{point},
          clip_{point.clips.front()},
          array_{analog().characterize(clip_.frame_rate(), clip_.size())} {
        require_motion(clip_);
        for (const auto reader = clip_.read(); auto frame = reader->next();) {
            if (!frames_.empty())
                pairs_.push_back({frame.get(), frames_.back(), static_cast<int>(frames_.size())});
            frames_.push_back(frame.get());
            kept_.push_back(std::move(frame));
        }
        fields_ = search(array_, most_real());
    }

    Realism most_real() const { return array_.facts().has_full_rung ? Realism::full : Realism::mismatch; }

    /// With the die's draws.
    Workload array(Realism realism) const {
        return {size_of(pairs_.size()), [this, realism] { search(array_, realism); }};
    }

    Workload libavcodec() const { return yardstick(encode_with_libavcodec, mpeg4(ModeRule::given)); }
    std::optional<Workload> x264() const {
        return has_x264() ? std::optional{yardstick(encode_with_x264, h264())} : std::nullopt;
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

    Workload encoder(const EncoderSettings& settings) const {
        return {size_of(frames_.size() * settings.qp.size()), [this, settings] {
                    for (const int qp : settings.qp) {
                        const auto coder = make_encoder(
                            settings, qp, {clip_.size(), clip_.frame_rate(), point_.search.range});
                        coder->encode_intra(*frames_.front());
                        for (std::size_t i = 0; i < pairs_.size(); ++i)
                            coder->encode(*pairs_[i].current, fields_[i]);
                    }
                }};
    }

    Workload dies_in_parallel(int jobs) const {
        constexpr std::size_t kDies = 4;
        return {size_of(kDies * frames_.size()), [this, jobs] {
                    with_jobs(jobs, [&] {
                        for_each_in_parallel(kDies, [&](std::size_t die) { run_die(clip_, die); });
                    });
                }};
    }

    /// On the first frames of the clip.
    Workload die_scaled_to(FrameSize size) const {
        ClipSource source = point_.clips.front();
        source.scale = size;
        source.frames = kFramesOf1080p;
        return die_on(Clip{source});
    }

    /// With the study's encoder, and refined to the codec's finest vectors or not at all.
    Workload study_die(bool refines) const {
        SearchSettings search = point_.search;
        search.half_pixel = true;
        search.quarter_pixel = search.codec.is_h264();
        Settings defaults;
        MotionSource source = motion_source(array_, point_.search, most_real(), {point_.seed, 0});
        if (refines) source = refined(source, Refinement{defaults, search});
        return {size_of(frames_.size()), [this, source] { run_pass(clip_, source, point_.encoder); }};
    }

    /// The same cells, with a third of the candidates predicted.
    Workload third_of_candidates() const {
        auto state = std::make_shared<AnalogArray::State>();
        Datapath& path = state->circuit = array_.state().circuit;
        path.settings.architecture.schedule = ScheduleKind::predicted;
        path.settings.architecture.candidate_count = static_cast<int>(path.routes.size() + 2) / 3;
        state->noise = array_.state().noise;
        return {size_of(pairs_.size()), [this, fewer = AnalogArray{state}] { search(fewer, most_real()); }};
    }

    /// The synthetic scene is as long as one likes.
    Workload die_on_scene(int frames) const {
        ClipSource source;
        source.frames = frames;
        Workload die = die_on(Clip{source});
        die.run();  // A study's first die also makes the screen for all the others.
        return die;
    }

    std::vector<SpeedRatio> mask_ratios() const {
        return mask_speeds(analog(), point_.seed, pairs_, choose_threshold(clip_).threshold);
    }

private:
    const AnalogDesign& analog() const {
        if (!point_.analog)
            throw InputError("the benchmark times the analog array, but the study's engine is digital");
        return *point_.analog;
    }

    /// In batches, as a study does.
    std::vector<MotionField> search(const AnalogArray& array, Realism realism) const {
        const auto estimator = array.estimator(realism, {point_.seed, 0}, clip_.size());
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

    Workload die_on(const Clip& clip) const {
        return {qcif_frames(clip.frame_count(), clip.size()), [this, clip] { run_die(clip, 0); }};
    }

    double size_of(std::size_t frames) const {
        return qcif_frames(static_cast<std::int64_t>(frames), clip_.size());
    }

    Workload yardstick(std::int64_t (*encode)(std::span<const Frame* const>, int),
                       const EncoderSettings& settings) const {
        return {size_of(frames_.size() * settings.qp.size()), [this, encode, settings] {
                    for (const int qp : settings.qp) encode(frames_, qp);
                }};
    }

    const MotionPoint& point_;
    Clip clip_;
    AnalogArray array_;
    std::vector<std::shared_ptr<const Frame>> kept_;
    std::vector<const Frame*> frames_;
    std::vector<FramePair> pairs_;
    std::vector<MotionField> fields_;
};

}  // namespace

std::vector<SpeedRatio> run_benchmark(const MotionPoint& point, RunObserver& observer) {
    observer.stage("Benchmark", 12);
    const Benchmark bench{point};
    std::vector<SpeedRatio> ratios;
    const auto add = [&](SpeedRatio ratio) {
        ratios.push_back(std::move(ratio));
        observer.advance(1);
    };
    const std::optional<Workload> crude = crude_loop();
    add({"array", "Mismatched array, with its draws", "a crude AVX2 loop",
         compare_speeds(bench.array(Realism::mismatch), crude), 1});
    add({"array_full", "The same, with noise and readout", "a crude AVX2 loop",
         compare_speeds(bench.array(bench.most_real()), crude), 1});
    add({"fewer_candidates", "The same, on a third of the candidates", "all candidates",
         compare_speeds(bench.third_of_candidates(), bench.array(bench.most_real())), 1 / 0.6});
    const Workload given = bench.encoder(bench.mpeg4(ModeRule::given));
    add({"encoder_given", "Encoder, modes = \"given\"", "libavcodec, motion_est=zero",
         compare_speeds(given, bench.libavcodec()), 1.5});
    add({"encoder_rd", "Encoder, modes = \"rd\"", "modes = \"given\"",
         compare_speeds(bench.encoder(bench.mpeg4(ModeRule::rd)), given), 0.25});
    add({"h264_given", "H.264 encoder, modes = \"given\"", "x264, preset ultrafast",
         compare_speeds(bench.encoder(bench.h264()), bench.x264()), 0.5});
    for (SpeedRatio& ratio : bench.mask_ratios()) add(std::move(ratio));
    add({"refined", "A whole die, refined", "the same, unrefined",
         compare_speeds(bench.study_die(true), bench.study_die(false)), 1 / 1.3});
    add({"large_frames", "A whole die at 1080p", "the same frames at QCIF",
         compare_speeds(bench.die_scaled_to({1920, 1080}), bench.die_scaled_to({176, 144}).repeated(20), 1),
         1 / 1.5});
    add({"long_clip", "A whole die on 1,000 frames", "100 frames",
         compare_speeds(bench.die_on_scene(1000), bench.die_on_scene(100).repeated(5), 1), 10 / 11.0});
    if (std::thread::hardware_concurrency() >= 2) {
        add({"two_cores", "Whole dies on two cores", "one core",
             compare_speeds(bench.dies_in_parallel(2), bench.dies_in_parallel(1), 3, wall_time), 1.8});
    }
    return ratios;
}

std::optional<Workload> both_yardsticks(const MotionPoint& point) {
    const std::optional<Workload> crude = crude_loop();
    if (!crude) return std::nullopt;
    const auto bench = std::make_shared<const Benchmark>(point);
    const Workload coding = bench->libavcodec();
    const double frames = coding.frames / static_cast<double>(bench->mpeg4(ModeRule::given).qp.size());
    // Each runs a whole number of times, so the two sizes agree only to a few per cent.
    const double wanted = std::max(8 * crude->frames, 8 * frames);
    const Workload searches = crude->repeated(static_cast<int>(std::lround(wanted / crude->frames)));
    const Workload codings = coding.repeated(static_cast<int>(std::lround(searches.frames / frames)));
    return Workload{searches.frames, [bench, searches, codings] {
                        searches.run();
                        codings.run();
                    }};
}

}  // namespace anamo
