#include "study/motion/experiment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "array/state.hpp"
#include "core/hash.hpp"
#include "motion/changed_vectors.hpp"
#include "study/motion/guide_figures.hpp"
#include "study/motion/score.hpp"

namespace anamo {
namespace {
/// The rung without noise only shows where the loss comes from, so a few dies serve.
constexpr int kNoiselessDies = 10;
static_assert(kNoiselessDies <= kLeastDiesToStop,
              "a study that stops early must have no fewer dies with noise");

constexpr double kLeastOverlapPercent = 75;
constexpr double kMostWrongMaskPercent = 5;

/// Counts the vectors in which a pass differs from the ideal one.
class ChangeCounter {
public:
    ChangeCounter(const FieldLog& ideal, const Clip& clip)
        : reader_{ideal},
          theirs_{clip.size()},
          segments_{clip.frame_count() - 1},
          by_segment_(segments_.count()),
          by_region_(region_count(theirs_.rows())) {}

    void add(int frame, const MotionField& field) {
        reader_.next(theirs_);
        for (int row = 0; row < field.rows(); ++row) {
            const ChangedVectors changed = count_changed_vectors(theirs_, field, row);
            all_ += changed;
            by_segment_[segments_.of(frame - 1)] += changed;
            by_region_[region_of(row, field.rows())] += changed;
        }
    }

    Reading percent() const {
        return {100 * all_.share(), deviations(by_segment_),
                by_region_.size() > 1 ? deviations(by_region_) : std::vector<double>{}};
    }

private:
    /// Each part counts by its size.
    std::vector<double> deviations(const std::vector<ChangedVectors>& parts) const {
        std::vector<double> each;
        for (const ChangedVectors& part : parts) {
            const auto weight =
                static_cast<double>(part.blocks * std::ssize(parts)) / static_cast<double>(all_.blocks);
            each.push_back(100 * weight * (part.share() - all_.share()));
        }
        return each;
    }

    FieldLog::Reader reader_;
    MotionField theirs_;
    Segments segments_;
    ChangedVectors all_;
    std::vector<ChangedVectors> by_segment_;
    std::vector<ChangedVectors> by_region_;
};

/// The worst of a point's dies on one clip.
struct ClipExtremes {
    double overlap_percent = 100;
    bool undefined = false;
    double wrong_mask_percent = 0;
};

ClipExtremes extremes_on(const RungResult& rung, std::size_t clip, bool guided) {
    ClipExtremes worst;
    for (const Site site : rung.samples.sites({}, clip)) {
        for (std::size_t die = 0; die < rung.samples.dies(); ++die) {
            const Record record = rung.samples.readings(site, die);
            worst.overlap_percent = std::min(worst.overlap_percent, record.value(kOverlap).value_or(100));
            worst.undefined = worst.undefined || !record.value(kBdRate);
            if (!guided) continue;
            const std::optional<double> wrong =
                find_figure(rung.pass(site, die).segmentation, "wrong_pixels_percent");
            worst.wrong_mask_percent = std::max(worst.wrong_mask_percent, wrong.value_or(0));
        }
    }
    return worst;
}

/// A frame store is taken to lie below the array.
std::optional<std::string> beyond_reticle(const Hardware& hardware, const Clip& clip) {
    constexpr std::array kReticle{Length{26e-3}, Length{33e-3}};
    const std::optional<Area> area = hardware.area(clip.size());
    if (!area) return std::nullopt;
    const FrameSize cells = hardware.array
                                ? hardware.array->state().circuit.settings.floorplan(clip.size()).cells
                                : clip.size().padded();
    const Length width = cells.width * Length{std::sqrt(hardware.facts().cell_area.value().si)};
    const Length height = *area / width;
    if (std::min(width, height) <= kReticle[0] && std::max(width, height) <= kReticle[1]) return std::nullopt;
    return fmt::format(
        "for {}, the array is {:.0f} x {:.0f} mm, which is more than a reticle's 26 x 33 mm; array.rows and "
        "array.columns make it smaller",
        clip.name(), 1e3 * width.si, 1e3 * height.si);
}
}  // namespace

MotionExperiment::MotionExperiment(const std::shared_ptr<const MotionPoint>& point, StudyInputs& inputs)
    : PointExperiment{point},
      motion_{*point},
      inputs_{inputs},
      clips_{inputs.motion_clips(*point)},
      reference_prices_(clips_.size()) {
    for (const Clip& clip : clips_) {
        clip_facts_.push_back(facts_of(clip, clip.size().padded()));
        intra_costs_.push_back(inputs.intra_costs(clip));
    }
    add_digital_rung(rungs::kFullEncoder, "Full digital encoder", motion_.full_encoder);
    baseline_ = rungs_.size();
    add_digital_rung(rungs::kBaseline, "Baseline", motion_.baseline);
    add_digital_rung(rungs::kPlainSad, "Plain SAD", motion_.plain_sad);
    unguided_ = rungs_.size();  // Without a digital engine, the ideal array will come next.
    if (motion_.digital) add_digital_rung(rungs::kEngine, "Engine", *motion_.digital);
}

std::size_t MotionExperiment::add_rung(Rung rung, Recipe recipe) {
    recipe.fingerprint = sha256(recipe.fingerprint);
    rungs_.push_back(std::move(rung));
    recipes_.push_back(std::move(recipe));
    return rungs_.size() - 1;
}

void MotionExperiment::add_digital_rung(const char* name, const char* title, const DigitalEngine& engine) {
    const auto source = [design = engine.design](const MotionExperiment& self, Site site, std::size_t) {
        return motion_source(design, self.reference_prices_[site.clip]);
    };
    add_rung({name, title, engine.design->description()}, {source, engine.fingerprint});
}

std::size_t MotionExperiment::add_rival(const DigitalEngine& rival) {
    add_digital_rung(rival.name.c_str(), rival.name.c_str(), rival);
    return rungs_.size() - 1;
}

void MotionExperiment::add_ideal_rung(Rung rung, const std::string& fingerprint, bool guided) {
    const auto source = [guided](const MotionExperiment& self, Site site, std::size_t) {
        MotionSource made = self.hardware(site).source(Realism::ideal, {});
        if (!guided) made.guidance.reset();
        return made;
    };
    Recipe recipe{source, fingerprint};
    for (std::size_t c = 0; c < clips_.size(); ++c)
        recipe.kept.push_back(inputs_.ideal_pass(fingerprint + motion_.fingerprints.encoder +
                                                 clip_identity(c) +
                                                 prices_identity(Rung::Stage::ideal, {0, c})));
    rung.stage = Rung::Stage::ideal;
    ideal_ = add_rung(std::move(rung), std::move(recipe));
}

void MotionExperiment::add_circuit_rungs() {
    const auto add = [&](Rung rung, Realism realism) {
        const auto source = [realism](const MotionExperiment& self, Site site, std::size_t die) {
            return self.hardware(site).source(realism, {self.motion_.seed, die});
        };
        const std::string fingerprint =
            fmt::format("{} {} {}", rung.name, rung.dies ? motion_.seed : 0,
                        realism >= Realism::sensed ? motion_.sensor_fingerprint : "");
        return add_rung(std::move(rung), {source, fingerprint});
    };
    constexpr Rung::Stage kStage = Rung::Stage::circuit;
    nominal_ =
        add({rungs::kNominal, "Nominal circuit", "systematic error, no mismatch", kStage}, Realism::nominal);
    const std::map<Realism, Rung> named{
        {Realism::mismatch, {rungs::kMismatch, "Dies", "mismatch, no noise"}},
        {Realism::full, {rungs::kFull, "Dies in full", "mismatch, with the study's noise and readout"}},
        {Realism::sensed,
         {rungs::kSensor, "With the sensor", "the analog circuits get each die's raw frames"}},
        {Realism::defective, {rungs::kDefects, "With defects", "a cell that a defect hits is stuck"}}};
    const std::vector<Realism> drawn = hardware({}).drawn_rungs();
    for (const Realism realism : drawn) {
        Rung rung = named.at(realism);
        const int dies = realism == drawn.back() ? motion_.dies : std::min(motion_.dies, kNoiselessDies);
        if (dies < motion_.dies) rung.description += fmt::format("; the first {} dies only", dies);
        rung.stage = kStage;
        rung.dies = dies;
        add(std::move(rung), realism);
    }
}

std::size_t MotionExperiment::add_altered_rung(const std::string& name, Realism realism,
                                               std::optional<std::size_t> dies,
                                               std::function<AnalogArray(const AnalogArray&)> alter) {
    const auto source = [realism, alter = std::move(alter)](const MotionExperiment& self, Site site,
                                                            std::size_t die) {
        Hardware altered = self.hardware(site);
        altered.array = alter(altered.array.value());
        altered.guidance.reset();
        return altered.source(realism, {self.motion_.seed, die});
    };
    return add_rung({name, name, "", Rung::Stage::circuit, dies},
                    {.source = source,
                     .fingerprint = fmt::format("altered {} {}", name, motion_.seed),
                     .on_ladder = false});
}

void MotionExperiment::price_references() {
    for (std::size_t c = 0; c < clips_.size(); ++c)
        reference_prices_[c] = inputs_.prices(motion_, 0, clips_[c]);
}

void MotionExperiment::characterize() {
    hardware_ = anamo::characterize(motion_, clips_, inputs_);
    if (!motion_.has_circuit()) return;
    std::vector<AnalogFacts> by_site;
    for (const std::vector<Hardware>& at_condition : hardware_) {
        for (const Hardware& each : at_condition) by_site.push_back(each.facts());
    }
    set_facts(by_site);
    const std::string& engine = motion_.fingerprints.ideal_engine;
    if (motion_.analog)
        add_ideal_rung({rungs::kIdealArray, "Ideal array", "textbook cells in the array's window"}, engine,
                       false);
    if (const std::optional<Segmentation>& masks = motion_.segmentation)
        add_ideal_rung({rungs::kIdealCnn, "Ideal CNN", masks->settings.description()},
                       engine + masks->fingerprint, true);
    if (hardware({}).most_real() != Realism::ideal) add_circuit_rungs();
}

std::string MotionExperiment::circuit_identity(Site site) const {
    return fmt::format("{} {} {}{}", facts_.model_hash, site.condition, motion_.fingerprints.circuit,
                       clip_identity(site.clip));
}

std::string MotionExperiment::prices_identity(Rung::Stage stage, Site site) const {
    const Prices& prices =
        stage == Rung::Stage::reference ? reference_prices_[site.clip] : hardware(site).prices;
    return prices ? prices->hash() : "";
}

std::string MotionExperiment::identity(std::size_t rung, Site site) const {
    // A guided study's records have more figures, and only the baseline's keeps what others are scored by.
    return fmt::format(
        "{} {} {} {} {} {}{}", prices_identity(rungs_[rung].stage, site), recipes_[rung].fingerprint,
        recipes_[baseline_].fingerprint, rung == baseline_, motion_.segmentation.has_value(),
        motion_.fingerprints.encoder,
        rungs_[rung].stage == Rung::Stage::circuit ? circuit_identity(site) : clip_identity(site.clip));
}

const IdealPass& MotionExperiment::ideal_pass(std::size_t rung, std::size_t clip,
                                              const std::function<void()>& frame_done) const {
    IdealPass& pass = *recipes_[rung].kept[clip];
    const std::lock_guard lock{pass.making};
    if (pass.result) return pass;
    pass.fields = {};
    pass.result = run_pass(clips_[clip], recipes_[rung].source(*this, {0, clip}, 0), motion_.encoder,
                           {.field = [&](int, const MotionField& field) { pass.fields.append(field); },
                            .frame_done = frame_done,
                            .meters_segments = motion_.digital.has_value(),
                            .intra_costs = intra_costs_[clip].get()});
    return pass;
}

PassResult MotionExperiment::make_pass(const Case& one, const CaseContext& context, Record& record) const {
    const Recipe& recipe = recipes_[one.rung];
    const Clip& clip = clips_[one.site.clip];
    PassHooks hooks{.field = {}, .frame_done = [&] { context.advance(clip.size().pixels()); }};
    hooks.intra_costs = intra_costs_[one.site.clip].get();
    if (!recipe.kept.empty()) return ideal_pass(one.rung, one.site.clip, hooks.frame_done).result.value();
    const MotionSource source = recipe.source(*this, one.site, one.die);
    const bool of_circuit = recipe.on_ladder && rungs_[one.rung].stage == Rung::Stage::circuit;
    // Metering cuts the array's batches short, and without a mask all dies see the nominal circuit's signals.
    const bool borrows_metering = rungs_[one.rung].dies && !source.guidance;
    hooks.meters_segments = recipe.on_ladder && !borrows_metering;
    if (!of_circuit) return run_pass(clip, source, motion_.encoder, hooks);

    ChangeCounter changes{ideal_pass(ideal_, one.site.clip, {}).fields, clip};
    hooks.field = [&](int frame, const MotionField& field) { changes.add(frame, field); };
    PassResult pass = run_pass(clip, source, motion_.encoder, hooks);
    record.set(kChangedVectors, changes.percent());
    if (!borrows_metering || !pass.power) return pass;
    if (const Reading* const nominal = context.record_of({nominal_, one.site}).find(kPower)) {
        for (const double more : nominal->segments)
            pass.segment_power.push_back(pass.power->total() * (1 + more / nominal->value));
    }
    return pass;
}

Record MotionExperiment::run(const Case& one, const CaseContext& context) const {
    const Clip& clip = clips_[one.site.clip];
    const auto pass_of = [&](std::size_t rung) {
        return PassResult::from_detail(context.record_of({rung, {0, one.site.clip}}).detail);
    };
    Record while_running;
    PassResult pass = make_pass(one, context, while_running);
    Record record = score(pass, one.rung == baseline_ ? pass : pass_of(baseline_), clip.frame_rate());
    record.entries.insert(record.entries.end(), while_running.entries.begin(), while_running.entries.end());
    const bool of_circuit = rungs_[one.rung].stage == Rung::Stage::circuit;
    const std::optional<Area> analog = of_circuit ? hardware(one.site).area(clip.size()) : std::nullopt;
    if (const std::optional<Area> area = with_digital_area(analog, pass.power);
        area && (analog || !of_circuit))
        record.set(kArea, {area->si});
    if (!pass.segmentation.empty()) add_counted_ratios(pass, pass_of(unguided_));
    if (motion_.segmentation) add_search_figures(pass, clip.size());
    if (one.rung != baseline_) pass.parts.clear();
    record.detail = pass.detail();
    return record;
}

/// Baselines are the same if they gave the same streams, whatever their settings are called.
std::string MotionExperiment::check_reference(Scheduler& scheduler) const {
    std::string streams;
    for (std::size_t c = 0; c < clips_.size(); ++c) {
        const PassResult baseline =
            PassResult::from_detail(scheduler.record_of(*this, {baseline_, {0, c}}).detail);
        if (const std::optional<std::string> fault = curve_fault(baseline.curve(clips_[c].frame_rate()))) {
            throw InputError(
                {clips_[c].name()},
                motion_.about() +
                    "the baseline's R-D curve is undefined, so no die could be judged: " + *fault +
                    ". Give encoder.qp two or more QPs that lie further apart, or use a clip with more "
                    "detail");
        }
        streams += clips_[c].hash();
        for (const CodedClip& coded : baseline.coded)
            streams += fmt::format(" {} {}", coded.payload_bits, coded.psnr_db_sum);
    }
    return streams;
}

std::vector<std::string> MotionExperiment::cautions(const PointResult& result) const {
    std::vector<std::string> cautions = motion_.key_cautions;
    const std::optional<Segmentation>& masks = motion_.segmentation;
    if (motion_.sensor && !motion_.has_circuit())
        cautions.emplace_back(
            "a digital engine gets the processed clip, so [sensor] has no effect on it; sensor.seen_by = "
            "\"all\" gives it the raw frames");
    for (std::size_t c = 0; c < clips_.size(); ++c) {
        const std::string& name = clips_[c].name();
        const ClipExtremes worst = extremes_on(result.verdict(), c, masks.has_value());
        if (const int frames = result.verdict().pass({0, c}, 0).coded.front().lossless_frames; frames > 0) {
            cautions.push_back(
                fmt::format("on {}, the PSNR leaves out {} frame{} coded without loss, as black ones are; "
                            "the bits still count",
                            name, frames, frames == 1 ? " that is" : "s that are"));
        }
        if (const std::optional<std::string> caution = beyond_reticle(hardware({0, c}), clips_[c]))
            cautions.push_back(*caution);
        const RungResult& plain = *std::ranges::find(result.ladder, rungs::kPlainSad, &RungResult::name);
        const double plain_loss = plain.samples.readings({0, c}, 0).value(kBdRate).value_or(0);
        if (plain_loss < -1 && motion_.plain_sad.design->search().half_pixel &&
            motion_.baseline.design->search().half_pixel && motion_.baseline.design->search().vector_cost) {
            cautions.push_back(
                fmt::format("on {}, plain SAD needs {:.1f} % fewer bits than the baseline, which flatters "
                            "the array; set baseline.vector_cost = false",
                            name, -plain_loss));
        }
        if (worst.overlap_percent < kLeastOverlapPercent) {
            cautions.push_back(
                fmt::format("on {}, a BD-rate rests on only {:.0f} % of the curves' PSNR range", name,
                            worst.overlap_percent));
        }
        if (masks && masks->settings.still == StillBlocks::skip &&
            (worst.undefined || worst.overlap_percent < kLeastOverlapPercent)) {
            cautions.push_back(
                fmt::format("on {}, skipped blocks keep their old pixels at any QP, so PSNR levels off and "
                            "the BD-rate is {}; "
                            "compare at equal QP, take higher QPs or a lower segmentation.threshold, or set "
                            "segmentation.still = \"zero-vector\"",
                            name, worst.undefined ? "undefined" : "for low rates only"));
        }
        if (worst.wrong_mask_percent > kMostWrongMaskPercent) {
            cautions.push_back(
                fmt::format("on {}, up to {:.0f} % of a die's mask is wrong, which costs power that the "
                            "BD-rate does not show; raise segmentation.threshold or the mirrors' size",
                            name, worst.wrong_mask_percent));
        }
    }
    return cautions;
}

}  // namespace anamo
