#include "array/segmentation/segmenter.hpp"

#include <numeric>
#include <stdexcept>

#include "array/cnn/runner.hpp"
#include "array/segmentation/difference.hpp"
#include "array/segmentation/power.hpp"

namespace anamo {
namespace {
/// Counting a wave's steps is slow, so only one run in so many is metered. A prime does not fall in step with
/// a template's uses within a frame.
constexpr std::int64_t kMeteredEvery = 17;

void join_into(BinaryImage& image, const BinaryImage& other) {
    for (std::size_t i = 0; i < image.words().size(); ++i) image.words()[i] |= other.words()[i];
}

double share_set(const BinaryImage& image) {
    return static_cast<double>(image.count()) / static_cast<double>(image.size().pixels());
}

}  // namespace

struct Segmenter::State {
    std::shared_ptr<const CnnArray::State> array;
    CnnChip chip;
    // Each is set up when it is first used.
    std::map<std::string, CnnRunner> runners = {};
    std::vector<GeneralEngine> gradient = {};
    std::optional<FrameDifference> difference = {};
    TemplateTallies tallies = {};

    bool has_currents() const { return !chip.ideal() && !array->circuit->any_ideal(); }
    const CnnProgram& program(const std::string& name) const { return array->segmentation.programs.at(name); }
    CnnRunner& runner(const std::string& name) {
        return runners.try_emplace(name, program(name), chip).first->second;
    }

    void require(FrameSize size) const {
        if (size != chip.size()) throw std::invalid_argument("an image does not have the CNN's size");
    }

    /// Counts a run, and tells whether to meter it.
    bool begin(TemplateTally& tally) const {
        const bool metered = has_currents() && tally.runs % kMeteredEvery == 0;
        ++tally.runs;
        tally.metered_runs += metered ? 1 : 0;
        return metered;
    }

    /// A frame's mean current, in units of white's.
    double current_of(const Plane& frame) const {
        const std::int64_t pixels = frame.size().pixels();
        const std::int64_t sum = std::accumulate(frame.row(0), frame.row(0) + pixels, std::int64_t{0});
        const SignalRange& signal = array->circuit->lab().signal;
        return signal.current(static_cast<double>(sum) / static_cast<double>(pixels)) / signal.current(255);
    }

    BinaryImage run(const std::string& name, const BinaryImage& input, const BinaryImage& marker = {}) {
        TemplateTally& tally = tallies[name];
        const bool metered = begin(tally);
        CnnResult<BinaryImage> result =
            runner(name).run(input, marker, metered ? Steps::counted : Steps::skipped);
        tally.unsettled += result.settled ? 0 : 1;
        if (metered) {
            const double marked = program(name).takes_marker() ? share_set(marker) : 0;
            tally.meter(result.steps, run_current({&program(name), result.steps, share_set(input), marked,
                                                   share_set(result.output)}));
        }
        return std::move(result.output);
    }

    BinaryImage changed(const Plane& frame, const Plane& reference, int threshold) {
        require(frame.size());
        require(reference.size());
        TemplateTally& tally = tallies["difference"];
        if (begin(tally)) tally.meter(1, 2 * (current_of(frame) + current_of(reference)));
        if (!difference) difference.emplace(chip);
        return difference->above(frame, reference, threshold);
    }

    BinaryImage edges(const GreyImage& frame) {
        if (gradient.empty()) {
            for (const CnnTemplate& step : program("gradient").steps) gradient.emplace_back(step, chip);
        }
        BinaryImage found{frame.size};
        for (GeneralEngine& direction : gradient)
            join_into(found, direction.run(frame, frame).output.bright());
        return found;
    }

    void tally_grey(const std::string& name, const Plane& frame,
                    std::initializer_list<const char*> programs) {
        require(frame.size());
        TemplateTally& tally = tallies[name];
        if (!begin(tally)) return;
        for (const char* each : programs) {
            const CnnProgram& ran = program(each);
            tally.meter(std::ssize(ran.steps), program_current(ran, current_of(frame), 0));
        }
    }
};

Segmenter CnnArray::segmenter(Realism realism, DieId die, FrameSize size) const {
    CnnChip chip{size, realism == Realism::ideal ? nullptr : state_->circuit,
                 realism >= Realism::mismatch ? std::optional{die} : std::nullopt};
    return Segmenter{std::make_unique<Segmenter::State>(Segmenter::State{state_, std::move(chip)})};
}

Segmenter::Segmenter(std::unique_ptr<State> state) : state_{std::move(state)} {}
Segmenter::Segmenter(Segmenter&&) noexcept = default;
Segmenter& Segmenter::operator=(Segmenter&&) noexcept = default;
Segmenter::~Segmenter() = default;

Plane Segmenter::filter(const Plane& frame) {
    if (!state_->array->segmentation.filter) return frame;
    state_->tally_grey("filter", frame, {"gradient", "low-pass", "high-pass"});
    const GreyImage input{frame};
    const BinaryImage edges = state_->edges(input);
    GreyImage sum = state_->runner("low-pass").run(input, input).output;
    const GreyImage detail = state_->runner("high-pass").run(input, input).output;
    std::size_t cell = 0;
    for (int y = 0; y < frame.height(); ++y) {
        for (int x = 0; x < frame.width(); ++x, ++cell) {
            if (edges.get(x, y)) sum.codes[cell] += detail.codes[cell] - kMidCode;
        }
    }
    return sum.plane();
}

BinaryImage Segmenter::motion(const Plane& frame, const Plane& earlier, int threshold) {
    State& cnn = *state_;
    const BinaryImage changed = cnn.changed(frame, earlier, threshold);
    return cnn.run("hole-filler", cnn.run("erosion", cnn.run("dilation", changed)));
}

BinaryImage Segmenter::remarkable(const Plane& frame, const Plane& reference, int threshold) {
    State& cnn = *state_;
    const BinaryImage filled = cnn.run("hole-filler", cnn.changed(frame, reference, threshold));
    return cnn.run("restoration", filled, cnn.run("dilation", cnn.run("erosion", filled)));
}

BinaryImage Segmenter::intra_frame(const Plane& frame, const BinaryImage& features) {
    State& cnn = *state_;
    cnn.require(features.size());
    cnn.tally_grey("gradient", frame, {"gradient"});
    BinaryImage lines = cnn.run("skeletonization", cnn.edges(GreyImage{frame}));
    join_into(lines, features);
    ++cnn.tallies["or"].runs;
    const BinaryImage regions = cnn.run("hole-filler", cnn.run("line-removal", lines));
    return cnn.run("skeletonization", cnn.run("edge-detection", cnn.run("restoration", regions, features)));
}

BinaryImage Segmenter::smooth_border(const BinaryImage& shape) {
    State& cnn = *state_;
    cnn.require(shape.size());
    return cnn.run("smoothing-3", cnn.run("smoothing-1", cnn.run("smoothing-2", shape)));
}

double Segmenter::unsettled_share() const {
    std::int64_t runs = 0;
    std::int64_t unsettled = 0;
    for (const auto& [name, tally] : state_->tallies) {
        runs += tally.runs;
        unsettled += tally.unsettled;
    }
    return runs == 0 ? 0 : static_cast<double>(unsettled) / static_cast<double>(runs);
}

CnnPower Segmenter::power(std::int64_t frames, Frequency frame_rate) const {
    const State& cnn = *state_;
    frames = std::max<std::int64_t>(frames, 1);
    CnnPower power{quoted_cnn_power(cnn.tallies, cnn.chip.size(), frames, frame_rate), std::nullopt};
    if (cnn.has_currents())
        power.simulated = simulated_cnn_power(*cnn.array, cnn.tallies, cnn.chip.size(), frames, frame_rate);
    return power;
}

}  // namespace anamo
