#include "study/motion/circuit_rungs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "mc/yield.hpp"

namespace anamo {
namespace {
/// The rung without noise only shows where the loss comes from, so a few dies serve.
constexpr int kNoiselessDies = 10;
static_assert(kNoiselessDies <= kLeastDiesToStop, "stopping must not cut that rung short");
}  // namespace

CircuitRungs::CircuitRungs(const MotionPoint& point, std::vector<CircuitCase> cases, Journal* journal,
                           std::string key)
    : point_{point},
      cases_{std::move(cases)},
      journal_{journal},
      key_{std::move(key)},
      finished_cases_(point.dies),
      needed_(point.dies) {
    add_rung({"nominal", "Nominal circuit", "systematic error, no mismatch", false, {}}, Realism::nominal, 1);
    const bool full = cases_.front().hardware.most_real() == Realism::full;
    const int dies = full ? std::min(point.dies, kNoiselessDies) : point.dies;
    const std::string which = dies < point.dies ? fmt::format("; the first {} dies only", dies) : "";
    add_rung({"mismatch", "Dies", "mismatch, no noise" + which, true, {}}, Realism::mismatch, dies);
    if (full) {
        add_rung({"full", "Dies in full", "mismatch, with the study's noise and readout", true, {}},
                 Realism::full, point.dies);
    }
}

void CircuitRungs::add_rung(Rung rung, Realism realism, int dies) {
    rung.samples.resize(cases_.size());
    for (std::vector<Sample>& samples : rung.samples) samples.resize(dies);
    rungs_.push_back(std::move(rung));
    realisms_.push_back(realism);
}

std::string CircuitRungs::key(const Task& task) const {
    return fmt::format("{} {} {} {}", key_, rungs_[task.rung].name, task.where, task.die);
}

std::string CircuitRungs::describe(const Task& task) const {
    const std::string what =
        rungs_[task.rung].drawn ? fmt::format("die {}", task.die) : "the nominal circuit";
    return what + " on " + clip(task).name();
}

std::vector<CircuitRungs::Task> CircuitRungs::resume(const Shard& shard, std::size_t first_item) {
    std::vector<Task> left;
    for (std::uint32_t die = 0; die < needed_; ++die) {
        if (!shard.owns(first_item + die)) continue;
        for (std::uint32_t rung = 0; rung < rungs_.size(); ++rung) {
            for (std::uint32_t where = 0; where < cases_.size() && die < rungs_[rung].dies(); ++where) {
                const Task task{rung, where, die};
                std::optional<FinishedPass> kept =
                    journal_ != nullptr ? journal_->find(key(task)) : std::nullopt;
                kept ? accept(task, std::move(*kept)) : left.push_back(task);
            }
        }
    }
    return left;
}

bool CircuitRungs::wanted(const Task& task) {
    const std::lock_guard lock{guard_};
    return task.die < needed_;
}

bool CircuitRungs::run(const Task& task, const std::function<void()>& frame_done) {
    if (!wanted(task)) return false;
    const CircuitCase& where = cases_[task.where];
    QueuedPass pass;
    pass.clip = where.clip;
    pass.source = where.hardware.source(realisms_[task.rung], {point_.seed, task.die});
    pass.encoder = &point_.encoder;
    pass.compared_with = where.ideal;
    pass.run(frame_done);
    FinishedPass finished{std::move(pass.result), pass.changed_vectors_percent};
    if (journal_ != nullptr) journal_->add(key(task), finished);
    accept(task, std::move(finished));
    return true;
}

void CircuitRungs::accept(const Task& task, FinishedPass pass) {
    const CircuitCase& where = cases_[task.where];
    Sample sample = score(std::move(pass.result), *where.baseline, where.clip->frame_rate());
    sample.changed_vectors_percent = pass.changed_vectors_percent;
    sample.area = where.hardware.area(where.clip->size());

    const std::lock_guard lock{guard_};
    rungs_[task.rung].samples[task.where][task.die] = std::move(sample);
    if (task.rung + 1 < rungs_.size()) return;
    ++finished_cases_[task.die];
    judge_complete_dies();
}

void CircuitRungs::judge_complete_dies() {
    const Spec& spec = point_.spec;
    if (!spec.yield || !spec.stop_early) return;
    while (judged_ < needed_ && finished_cases_[judged_] == cases_.size()) {
        bool passes = true;
        for (std::size_t i = 0; i < cases_.size(); ++i)
            passes = passes && rungs_.back().samples[i][judged_].meets(spec.on(i % point_.clips.size()));
        passed_ += passes;
        if (yield_is_settled(passed_, ++judged_, *spec.yield)) needed_ = judged_;
    }
}

std::vector<Rung> CircuitRungs::take_rungs() {
    for (std::vector<Sample>& samples : rungs_.back().samples) {
        samples.resize(needed_);
        samples.shrink_to_fit();
    }
    return std::move(rungs_);
}

}  // namespace anamo
