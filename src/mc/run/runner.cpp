#include "mc/run/runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/hash.hpp"
#include "core/quantity.hpp"
#include "mc/run/clips.hpp"
#include "mc/run/pass_queue.hpp"

namespace anamo {
namespace {
/// The rung without noise only shows where the loss comes from, so a few dies serve.
constexpr int kNoiselessDies = 10;

/// A rung whose passes are queued: by clip, then by die.
struct PlannedRung {
    Rung rung;
    std::vector<std::vector<QueuedPass*>> passes;
};

/// Passes with equal keys give equal results, so points share them.
struct SharingKey {
    std::size_t clip;
    EncoderSettings encoder;
    SearchSettings search;
    std::string engine;
    bool operator==(const SharingKey&) const = default;
};

class Runner {
public:
    Runner(const std::vector<Point>& points, RunObserver& observer)
        : points_{points},
          observer_{observer},
          clips_{points},
          ladders_(points.size()),
          arrays_(points.size()) {
        for (std::size_t p = 0; p < points_.size(); ++p)
            result_.points.push_back({points_[p], clips_.facts(p), {}, {}});
    }

    StudyResult run() {
        identify_inputs();
        for (std::size_t p = 0; p < points_.size(); ++p) plan_digital_rungs(p);
        queue_.run("Digital searches", observer_);
        for (std::size_t p = 0; p < points_.size(); ++p) check_baseline(p);

        characterize();
        for (std::size_t p = 0; p < points_.size(); ++p) plan_ideal_array(p);
        queue_.run("Ideal array", observer_);
        for (std::size_t p = 0; p < points_.size(); ++p) plan_circuits(p);
        queue_.run("Dies", observer_);

        for (std::size_t p = 0; p < points_.size(); ++p) collect(p);
        return std::move(result_);
    }

private:
    const Clip& clip(std::size_t p, std::size_t c) const { return clips_.at(clips_.id(p, c)); }
    std::size_t clip_count(std::size_t p) const { return points_[p].clips.size(); }

    void identify_inputs() {
        std::string inputs;
        for (const PointResult& each : result_.points) {
            inputs += fingerprint(each.point, {"dies", "video.clips"});
            for (const ClipFacts& facts : each.clips) {
                inputs += fmt::format("{} {} {}\n", facts.sha256, facts.size.width, facts.frame_rate.si);
            }
        }
        result_.identity.inputs = sha256(inputs);
        observer_.identified(result_.identity);
    }

    QueuedPass* shared_pass(std::size_t p, std::size_t c, const MotionSource& source,
                            const std::string& engine) {
        const SharingKey key{clips_.id(p, c), points_[p].encoder, source.search, engine};
        for (const auto& entry : shared_) {
            if (entry.first == key) return entry.second;
        }
        return shared_.emplace_back(key, &queue_.add(clip(p, c), source, points_[p].encoder)).second;
    }

    PlannedRung& add_rung(std::size_t p, const char* name, const char* title,
                          const std::string& description) {
        PlannedRung& planned = ladders_[p].emplace_back();
        planned.rung = {name, title, description, false, {}};
        planned.passes.resize(clip_count(p));
        return planned;
    }

    void plan_digital_rungs(std::size_t p) {
        const Point& point = points_[p];
        const auto plan = [&](const char* name, const char* title, const DigitalEngine& engine) {
            std::vector<std::string> unused{"seed",        "dies",      "engine", "video.",
                                            "search.",     "baseline.", "spec.",  "process.",
                                            "conditions.", "cells.",    "array."};
            for (const std::string& other : digital_engine_names()) {
                if (other != engine.name) unused.push_back("digital." + other + ".");
            }
            const std::string settings = fingerprint(point, unused);
            PlannedRung& planned = add_rung(p, name, title, engine.design->description());
            for (std::size_t c = 0; c < clip_count(p); ++c) {
                planned.passes[c] = {shared_pass(p, c, motion_source(engine.design),
                                                 engine.name + engine.design->description() + settings)};
            }
        };
        plan("full_encoder", "Full digital encoder", point.full_encoder);
        plan("baseline", "Baseline", point.baseline);
        plan("plain_sad", "Plain SAD", point.plain_sad);
        if (point.digital) plan("engine", "Engine", *point.digital);
    }

    const PassResult& baseline(std::size_t p, std::size_t c) const {
        return ladders_[p][1].passes[c][0]->result;
    }

    void check_baseline(std::size_t p) const {
        for (std::size_t c = 0; c < clip_count(p); ++c) {
            const auto fault = curve_fault(baseline(p, c).curve(clip(p, c).frame_rate()));
            if (!fault) continue;
            throw InputError(
                {clip(p, c).name()},
                fmt::format("{}the baseline's R-D curve is undefined, so no die could be judged: {}. "
                            "Give encoder.qp two or more QPs that lie further apart, or use a clip "
                            "with more detail",
                            about(p), *fault));
        }
    }

    void characterize() {
        const auto count = std::count_if(points_.begin(), points_.end(),
                                         [](const Point& each) { return each.analog.has_value(); });
        if (count > 0) observer_.stage("Cell models", count);
        std::string all_models;
        for (std::size_t p = 0; p < points_.size(); ++p) {
            const std::optional<AnalogDesign>& design = points_[p].analog;
            if (!design) continue;
            std::map<Frequency, AnalogArray> by_rate;
            for (std::size_t c = 0; c < clip_count(p); ++c) {
                const Frequency rate = clip(p, c).frame_rate();
                if (!by_rate.contains(rate)) by_rate.emplace(rate, design->characterize(rate));
                arrays_[p].push_back(by_rate.at(rate));
            }
            AnalogFacts facts = arrays_[p].front().facts();
            std::string models;
            for (const auto& entry : by_rate) {
                models += entry.second.facts().model_hash;
                for (const std::string& warning : entry.second.facts().warnings) warn(about(p) + warning);
            }
            if (by_rate.size() > 1) facts.model_hash = sha256(models);
            all_models += models;
            result_.points[p].analog = std::move(facts);
            observer_.advance(1);
        }
        result_.identity.models = sha256(all_models);
        observer_.identified(result_.identity);
    }

    void plan_ideal_array(std::size_t p) {
        if (arrays_[p].empty()) return;
        const Point& point = points_[p];
        const std::string settings = fingerprint(
            point, {"seed", "dies", "video.", "baseline.", "spec.", "process.", "conditions.", "cells."});
        PlannedRung& planned =
            add_rung(p, "ideal_array", "Ideal array", "textbook cells in the array's window");
        for (std::size_t c = 0; c < clip_count(p); ++c) {
            const MotionSource source = motion_source(arrays_[p][c], point.search, Realism::ideal, {});
            planned.passes[c] = {shared_pass(p, c, source, "analog\n" + settings)};
            planned.passes[c][0]->keeps_fields = true;
        }
    }

    void plan_circuits(std::size_t p) {
        if (arrays_[p].empty()) return;
        const Point& point = points_[p];
        const std::vector<std::vector<QueuedPass*>> ideal = ladders_[p].back().passes;
        const auto plan = [&](PlannedRung& planned, Realism realism, int dies) {
            planned.rung.drawn = realism != Realism::nominal;
            for (std::uint64_t die = 0; die < static_cast<std::uint64_t>(dies); ++die) {
                for (std::size_t c = 0; c < clip_count(p); ++c) {
                    const MotionSource source =
                        motion_source(arrays_[p][c], point.search, realism, {point.seed, die});
                    QueuedPass& pass = queue_.add(clip(p, c), source, point.encoder);
                    pass.compared_with = ideal[c][0];
                    planned.passes[c].push_back(&pass);
                }
            }
        };
        plan(add_rung(p, "nominal", "Nominal circuit", "systematic error, no mismatch"), Realism::nominal, 1);
        const bool full = arrays_[p].front().facts().has_full_rung;
        const int dies = full ? std::min(point.dies, kNoiselessDies) : point.dies;
        const std::string which = dies < point.dies ? fmt::format("; the first {} dies only", dies) : "";
        plan(add_rung(p, "mismatch", "Dies", "mismatch, no noise" + which), Realism::mismatch, dies);
        if (full) {
            plan(add_rung(p, "full", "Dies in full", "mismatch, with the study's noise and readout"),
                 Realism::full, point.dies);
        }
    }

    void collect(std::size_t p) {
        PointResult& result = result_.points[p];
        for (const PlannedRung& planned : ladders_[p]) {
            Rung& rung = result.ladder.emplace_back(planned.rung);
            for (std::size_t c = 0; c < clip_count(p); ++c) {
                std::vector<Sample>& samples = rung.samples.emplace_back();
                for (QueuedPass* pass : planned.passes[c]) {
                    // The ideal array is shared between circuits, so no circuit's power belongs to it.
                    if (pass->keeps_fields) pass->result.power.reset();
                    PassResult own = rung.drawn ? std::move(pass->result) : pass->result;
                    samples.push_back(score(std::move(own), baseline(p, c), clip(p, c).frame_rate()));
                    samples.back().changed_vectors_percent = pass->changed_vectors_percent;
                }
            }
        }
        for (std::size_t c = 0; c < clip_count(p); ++c) check_verdict(p, c);
    }

    /// Warns of what the BD-rate alone would hide.
    void check_verdict(std::size_t p, std::size_t c) {
        constexpr double kLeastOverlapPercent = 75;
        const ClipFacts& facts = result_.points[p].clips[c];
        double overlap = 100;
        Frequency fastest = facts.frame_rate;
        for (const Sample& sample : result_.points[p].verdict().samples[c]) {
            overlap = std::min(overlap, sample.overlap_percent.value_or(100));
            const std::optional<PowerBudget>& power = sample.pass.power;
            if (power) fastest = std::min(fastest, power->max_frame_rate.value_or(fastest));
        }
        if (overlap < kLeastOverlapPercent) {
            warn(fmt::format("{}on {}, a BD-rate rests on only {:.0f} % of the curves' PSNR range", about(p),
                             facts.name, overlap));
        }
        if (fastest < facts.frame_rate) {
            warn(fmt::format("{}the design reaches only {} of {}'s {}; the yield does not count that",
                             about(p), format_quantity(fastest), facts.name,
                             format_quantity(facts.frame_rate)));
        }
    }

    std::string about(std::size_t p) const {
        return points_[p].swept.empty() ? "" : "at " + points_[p].label() + ", ";
    }

    void warn(const std::string& message) {
        std::vector<std::string>& warnings = result_.warnings;
        if (std::find(warnings.begin(), warnings.end(), message) != warnings.end()) return;
        warnings.push_back(message);
        observer_.warn(message);
    }

    const std::vector<Point>& points_;
    RunObserver& observer_;
    StudyClips clips_;
    PassQueue queue_;
    std::vector<std::pair<SharingKey, QueuedPass*>> shared_;
    std::vector<std::vector<PlannedRung>> ladders_;
    std::vector<std::vector<AnalogArray>> arrays_;  ///< By point and clip; none for a digital engine.
    StudyResult result_;
};
}  // namespace

StudyResult run_study(const std::vector<Point>& points, RunObserver& observer) {
    return Runner{points, observer}.run();
}

}  // namespace anamo
