#include "study/templates/experiment.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "array/segmentation/power.hpp"
#include "array/state.hpp"
#include "core/hash.hpp"
#include "video/still_image.hpp"

namespace anamo {
namespace {
constexpr Frequency kImageRate{30};

std::string hash_of(const Plane& plane) {
    return sha256(
        {reinterpret_cast<const char*>(plane.row(0)), static_cast<std::size_t>(plane.size().pixels())});
}

Plane part_of(const Plane& plane, int left, int top, FrameSize size) {
    Plane part{size};
    for (int y = 0; y < size.height; ++y) std::copy_n(plane.row(top + y) + left, size.width, part.row(y));
    return part;
}

/// A figure's mean over the frames.
class FrameMean {
public:
    explicit FrameMean(int frames)
        : frames_{frames}, segments_{frames}, sums_(segments_.count()), counts_(sums_.size()) {}

    void add(int frame, double value) {
        sum_ += value;
        sums_[segments_.of(frame)] += value;
        ++counts_[segments_.of(frame)];
    }

    Reading reading(bool of_footage) const {
        Reading mean{sum_ / frames_};
        // Each segment counts by its length.
        for (std::size_t k = 0; of_footage && k < sums_.size(); ++k)
            mean.segments.push_back((sums_[k] - counts_[k] * mean.value) * static_cast<double>(sums_.size()) /
                                    frames_);
        return mean;
    }

private:
    int frames_;
    Segments segments_;
    double sum_ = 0;
    std::vector<double> sums_;
    std::vector<int> counts_;
};
}  // namespace

std::function<std::optional<Plane>()> TemplateExperiment::Pictures::read() const {
    if (image) return [left = image]() mutable { return std::exchange(left, std::nullopt); };
    return [reader = std::shared_ptr{clip.value().read()}]() -> std::optional<Plane> {
        const std::shared_ptr<const Frame> frame = reader->next();
        if (!frame) return std::nullopt;
        return part_of(frame->luma, 0, 0, frame->visible);
    };
}

TemplateExperiment::TemplateExperiment(const std::shared_ptr<const TemplatePoint>& point, StudyInputs& inputs)
    : PointExperiment{point}, templates_{*point} {
    const TemplateSequence& sequence = point->sequence;
    for (const CnnProgram& program : sequence.programs) programs_ += program.fingerprint();
    programs_ = sha256(programs_ + (sequence.marker ? hash_of(*sequence.marker) : ""));
    for (const ClipSource& source : point->clips) {
        if (!point->image && !is_still_image(source)) {
            const Clip& clip = inputs.clip(source);
            pictures_.push_back({clip, {}});
            clip_facts_.push_back(facts_of(clip, clip.size()));
            continue;
        }
        const Plane image = point->image ? *point->image : read_still_image(source.file);
        pictures_.push_back({{}, image});
        clip_facts_.push_back({.name = clip_name(source),
                               .sha256 = hash_of(image),
                               .size = image.size(),
                               .frames = 1,
                               .frame_rate = source.frame_rate.value_or(kImageRate),
                               .cells = image.size().pixels()});
    }
    rungs_.push_back(
        {rungs::kIdealCnn, "Ideal CNN", "textbook cells, whose output the others are set against"});
}

std::string TemplateExperiment::check_reference(Scheduler& scheduler) const {
    std::string outputs = programs_;
    for (std::size_t c = 0; c < clip_facts_.size(); ++c) {
        const Record& ideal = scheduler.record_of(*this, {0, {0, c}});
        if (!ideal.reason.empty()) {
            throw InputError({templates_.image ? "" : clip_facts_[c].name},
                             fmt::format("{}{} on {}: its cells oscillate, or drift for too long. Change its "
                                         "a, or give it a duration",
                                         templates_.about(), ideal.reason,
                                         pictures_[c].image ? "this image" : "some frames"));
        }
        outputs += clip_facts_[c].sha256;
    }
    return outputs;
}

void TemplateExperiment::characterize() {
    std::vector<CnnArray> cnns = templates_.cnn.value().characterize_all();
    std::vector<AnalogArray> lenders;
    if (templates_.array) lenders = templates_.array->characterize_all(clip_facts_.front().frame_rate);
    std::vector<AnalogFacts> by_condition;
    for (std::size_t k = 0; k < cnns.size(); ++k) {
        const CnnFacts own = cnns[k].facts();
        AnalogFacts& facts = by_condition.emplace_back(lenders.empty() ? AnalogFacts{} : lenders[k].facts());
        add_cnn_facts(facts, own, !lenders.empty());
        facts.leaves_out = own.leaves_out;
        if (lenders.empty()) continue;
        CnnArray::State state = cnns[k].state();
        auto circuit = std::make_shared<CnnCircuit>(*state.circuit);
        for (const CnnProgram& program : templates_.sequence.programs)
            circuit->borrow(lenders[k].state().circuit, program);
        state.circuit = std::move(circuit);
        cnns[k] = CnnArray{std::make_shared<CnnArray::State>(std::move(state))};
    }
    arrays_ = std::move(cnns);
    set_facts(by_condition);
    rungs_.push_back(
        {rungs::kNominal, "Nominal circuit", "systematic error, no mismatch", Rung::Stage::circuit});
    rungs_.push_back({rungs::kMismatch, "Dies", "mismatch, no noise", Rung::Stage::circuit, templates_.dies});
    if (templates_.sensor)
        rungs_.push_back({rungs::kSensor, "With the sensor", "each die gets its own raw frames",
                          Rung::Stage::circuit, templates_.dies});
}

const std::shared_ptr<const CnnCircuit>& TemplateExperiment::circuit(std::size_t condition) const {
    return arrays_.at(condition).state().circuit;
}

std::string TemplateExperiment::identity(std::size_t rung, Site site) const {
    std::string text = fmt::format("{} {} {} {}", rungs_[rung].name, programs_,
                                   pictures_[site.clip].image.has_value(), clip_identity(site.clip));
    if (rungs_[rung].stage != Rung::Stage::circuit) return text;
    return text + fmt::format("{} {} {} {}", facts_.model_hash, site.condition, templates_.seed,
                              templates_.circuit_fingerprint +
                                  (rungs_[rung].name == rungs::kSensor ? templates_.sensor_fingerprint : ""));
}

std::function<Plane(const Plane&, int)> TemplateExperiment::sensor_for(const Case& one) const {
    if (rungs_[one.rung].name != rungs::kSensor) return [](const Plane& picture, int) { return picture; };
    const Sensor sensor{
        templates_.sensor.value(), {templates_.seed, one.die}, clip_facts_[one.site.clip].size};
    return [sensor](const Plane& picture, int index) {
        return sensor.raw(picture, picture.size(), index).codes;
    };
}

CnnChip TemplateExperiment::chip_for(const Case& one) const {
    const Rung& rung = rungs_[one.rung];
    return CnnChip{clip_facts_[one.site.clip].size,
                   rung.stage == Rung::Stage::circuit ? circuit(one.site.condition) : nullptr,
                   rung.dies ? std::optional{DieId{templates_.seed, one.die}} : std::nullopt};
}

Record TemplateExperiment::run(const Case& one, const CaseContext& context) const {
    const ClipFacts& clip = clip_facts_[one.site.clip];
    const bool of_footage = pictures_[one.site.clip].clip.has_value();
    CnnChip chip = chip_for(one);
    CnnChip textbook{clip.size};
    SequenceRunner own{templates_.sequence, chip};
    SequenceRunner ideal{templates_.sequence, textbook};
    const bool has_currents = !chip.ideal() && !circuit(one.site.condition)->any_ideal();

    Record record;
    PassResult pass;
    const Segments segments{clip.frames};
    MeanPower power{segments.count()};
    FrameMean wrong{clip.frames};
    FrameMean rms{clip.frames};
    FrameMean unsettled{clip.frames};
    const auto sensed = sensor_for(one);
    const auto next = pictures_[one.site.clip].read();
    for (int frame = 0; const std::optional<Plane> picture = next(); ++frame) {
        // Counting a wave's steps is slow, so one frame stands for its segment.
        const bool metered = has_currents && segments.ends_with(frame);
        const SequenceResult result =
            own.run(sensed(*picture, frame), metered ? Steps::counted : Steps::skipped);
        const Plane output = result.output.plane();
        const OutputError error =
            output_error(output, chip.ideal() ? output : ideal.run(*picture).output.plane());
        wrong.add(frame, 100 * static_cast<double>(error.wrong_pixels) / static_cast<double>(clip.cells));
        rms.add(frame, error.rms);
        unsettled.add(frame, result.unsettled.empty() ? 0 : 100);
        if (!result.unsettled.empty()) record.reason = "the template " + result.unsettled + " never settles";
        if (metered) {
            const CnnArray::State& array = arrays_[one.site.condition].state();
            const PowerBudget budget =
                simulated_cnn_power(array, tally_runs(array, result.runs), clip.size, 1, clip.frame_rate);
            power.add(budget);
            if (of_footage) pass.segment_power.push_back(budget.total());
        }
        context.advance(clip.cells);
    }
    record.set(kWrongPixels, wrong.reading(of_footage));
    record.set(kRmsError, rms.reading(of_footage));
    record.set(kUnsettledFrames, unsettled.reading(of_footage));
    if (!chip.ideal() && facts_.cell_area)
        record.set(kArea, {(*facts_.cell_area * static_cast<double>(clip.cells)).si});
    pass.power = power.mean();
    set_power(record, pass);
    record.detail = pass.detail();
    return record;
}

SampleFrame TemplateExperiment::sample_frame(const PointResult& result) const {
    const Plane picture = pictures_.front().read()().value();
    SampleFrame sample = SampleFrame::in_middle_of(picture.size());
    sample.die = median_die(result.verdict().samples, kRmsError);
    const auto kept = [&](const Plane& plane) {
        return part_of(plane, sample.left, sample.top, sample.luma.size());
    };
    const auto output_of = [&](const Case& one) {
        CnnChip chip = chip_for(one);
        return kept(
            SequenceRunner{templates_.sequence, chip}.run(sensor_for(one)(picture, 0)).output.plane());
    };
    sample.luma = kept(picture);
    sample.ideal_output = output_of({});
    sample.output = output_of({rungs_.size() - 1, {}, sample.die.value_or(0)});
    return sample;
}

}  // namespace anamo
