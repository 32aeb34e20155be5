#include "study/motion/ladder.hpp"

#include <fmt/core.h>

#include "study/motion/guide_figures.hpp"

namespace anamo {
namespace {
/// The settings that can shape a rung with no circuit, less those that start with one of `unused`.
std::string ideal_settings(const MotionPoint& point, std::vector<std::string> unused) {
    unused.insert(unused.end(), {"seed", "dies", "video.", "baseline.", "spec.", "process.", "conditions.",
                                 "cells.", "sensitivity."});
    return fingerprint(point, unused);
}

std::string digital_identity(const MotionPoint& point, const DigitalEngine& engine) {
    std::vector<std::string> unused{"engine", "search.", "array.", "segmentation.", "shape.", "cnn."};
    for (const std::string& other : digital_engine_names()) {
        if (other != engine.name) unused.push_back("digital." + other + ".");
    }
    return engine.name + engine.design->description() + ideal_settings(point, unused);
}
}  // namespace

void Ladder::plan(Rung rung, const std::function<MotionSource(std::size_t)>& source,
                  const std::string& identity, const std::string& key) {
    QueuedRung& planned = rungs_.emplace_back();
    planned.rung = std::move(rung);
    for (std::size_t c = 0; c < clips_.size(); ++c) {
        planned.passes.push_back(&queue_.share(*clips_[c], source(c), point_.encoder, identity,
                                               fmt::format("{} {} {}", key, planned.rung.name, c)));
    }
}

void Ladder::plan_digital_rungs(const std::string& key) {
    const auto add = [&](const char* name, const char* title, const DigitalEngine& engine) {
        plan(
            {name, title, engine.design->description(), false, {}},
            [&](std::size_t) { return motion_source(engine.design); }, digital_identity(point_, engine), key);
    };
    add("full_encoder", "Full digital encoder", point_.full_encoder);
    add("baseline", "Baseline", point_.baseline);
    // Every shard needs the baseline.
    for (QueuedPass* pass : rungs_.back().passes) pass->due = !pass->has_result();
    add("plain_sad", "Plain SAD", point_.plain_sad);
    if (point_.digital) add("engine", "Engine", *point_.digital);
}

void Ladder::check_baseline() const {
    for (std::size_t c = 0; c < clips_.size(); ++c)
        require_baseline_curve(*clips_[c], baseline(c), point_.about());
}

void Ladder::plan_ideal_rungs(std::vector<Hardware> hardware, const std::string& key) {
    hardware_ = std::move(hardware);
    const auto guided = [&](std::size_t c) { return hardware_[c].source(Realism::ideal, {}); };
    const auto unguided = [&](std::size_t c) {
        MotionSource source = guided(c);
        source.guidance.reset();
        return source;
    };
    if (point_.analog) {
        plan({"ideal_array", "Ideal array", "textbook cells in the array's window", false, {}}, unguided,
             "analog\n" + ideal_settings(point_, {"segmentation.", "shape.", "cnn."}), key);
    }
    if (point_.segmentation) {
        plan({"ideal_cnn", "Ideal CNN", point_.segmentation->settings.description(), false, {}}, guided,
             "guided\n" + ideal_settings(point_, {}), key);
    }
}

CircuitRungs* Ladder::plan_circuits(Journal* journal, const std::string& key) {
    if (hardware_.front().most_real() == Realism::ideal) return nullptr;
    std::vector<CircuitCase> cases;
    for (std::size_t i = 0; i < hardware_.size(); ++i) {
        const std::size_t c = i % clips_.size();
        cases.push_back({clips_[c], hardware_[i], &baseline(c), rungs_.back().passes[c]});
    }
    circuits_ = std::make_unique<CircuitRungs>(point_, std::move(cases), journal, key);
    return circuits_.get();
}

void Ladder::prepare_for(const CircuitRungs::Task& task) {
    QueuedPass& ideal = *rungs_.back().passes[task.where % clips_.size()];
    ideal.keeps_fields = true;
    ideal.due = true;
}

std::string Ladder::missing_pass() const {
    for (const QueuedRung& planned : rungs_) {
        for (const QueuedPass* pass : planned.passes) {
            if (!pass->has_result())
                return fmt::format("the rung \"{}\" on {}", planned.rung.title, pass->clip->name());
        }
    }
    return "";
}

std::vector<Rung> Ladder::take_rungs() {
    std::vector<Rung> ladder;
    for (const QueuedRung& planned : rungs_) {
        Rung& rung = ladder.emplace_back(planned.rung);
        for (std::size_t c = 0; c < clips_.size(); ++c)
            rung.samples.push_back({score(planned.passes[c]->result, baseline(c), clips_[c]->frame_rate())});
    }
    if (circuits_) {
        for (Rung& rung : circuits_->take_rungs()) ladder.push_back(std::move(rung));
    }
    if (!point_.segmentation) return ladder;

    const QueuedRung& unguided = rungs_[rungs_.size() - 2];
    for (Rung& rung : ladder) {
        for (std::size_t i = 0; i < rung.samples.size(); ++i) {
            const QueuedPass& without = *unguided.passes[i % clips_.size()];
            for (Sample& sample : rung.samples[i]) {
                if (!sample.pass.segmentation.empty()) add_counted_ratios(sample.pass, without.result);
                add_search_figures(sample.pass, without.clip->size());
            }
        }
    }
    return ladder;
}

}  // namespace anamo
