#include "mc/scheduler.hpp"

#include <fmt/core.h>

#include <deque>
#include <set>

#include "core/hash.hpp"
#include "core/parallel.hpp"
#include "mc/yield.hpp"

namespace anamo {
namespace {
std::string key_of(const Experiment& experiment, const Case& one) {
    return sha256(fmt::format("{}\n{}", experiment.identity(one.rung, one.site), one.die));
}
}  // namespace

/// The jobs of one call of run().
class Scheduler::Stage {
public:
    Stage(Scheduler& scheduler, std::span<const Job> jobs)
        : scheduler_{scheduler}, jobs_{jobs}, rules_(jobs.size()) {
        for (std::size_t job = 0; job < jobs.size(); ++job) {
            const Spec* const spec = jobs[job].stops_by;
            if (spec != nullptr && spec->may_stop() && jobs[job].samples->drawn())
                rules_[job].emplace(*jobs[job].samples, *spec);
            list_tasks(static_cast<std::uint32_t>(job));
        }
    }

    void run(const std::string& name) {
        if (!tasks_.empty()) scheduler_.observer_.stage(name, work_);
        for_each_in_parallel(tasks_.size(), [&](std::size_t index) { run_task(tasks_[index]); });
        for (std::size_t job = 0; job < jobs_.size(); ++job) jobs_[job].samples->keep(needed(job));
    }

private:
    /// There is one for each die, so it is small.
    struct Task {
        std::uint32_t job;
        std::uint32_t die;
        std::uint16_t condition;
        std::uint16_t clip;
    };

    Case case_of(const Task& task) const {
        return {jobs_[task.job].rung, {task.condition, task.clip}, task.die};
    }

    std::size_t needed(std::size_t job) {
        const std::lock_guard lock{guard_};
        return rules_[job] ? rules_[job]->needed() : jobs_[job].samples->dies();
    }

    /// Takes what earlier runs have made, and lists the rest in the order of the dies.
    void list_tasks(std::uint32_t index) {
        const Job& job = jobs_[index];
        const std::vector<Site> sites = job.samples->sites();
        // Each shard finds the same turns without knowing of the others.
        const std::size_t first_turn = name_hash(job.experiment->identity(job.rung, {})) >> 1;
        // Some dies in a row stay at one site, so that what they share there need not be kept for all sites.
        constexpr std::uint32_t kDiesInARow = 16;
        for (std::uint32_t first = 0; first < needed(index); first += kDiesInARow) {
            for (const Site site : sites) {
                for (std::uint32_t die = first; die < first + kDiesInARow && die < needed(index); ++die) {
                    if (!scheduler_.scope_.shard.owns(first_turn + (job.samples->drawn() ? die : site.clip)))
                        continue;
                    list({index, die, static_cast<std::uint16_t>(site.condition),
                          static_cast<std::uint16_t>(site.clip)});
                }
            }
        }
    }

    void list(const Task& task) {
        const Job& job = jobs_[task.job];
        const Case one = case_of(task);
        const std::string key = key_of(*job.experiment, one);
        std::optional<Record> known;
        if (!job.samples->drawn()) known = scheduler_.shared(key).record;
        if (!known) known = scheduler_.recall(key);
        if (known) return accept(task, *known);
        if (scheduler_.scope_.gathers) {
            throw InputError(
                fmt::format("the shards' files lack {}, so one of them is damaged or was not copied; "
                            "`anamo run` on the folder makes what is missing",
                            job.experiment->describe(one)));
        }
        tasks_.push_back(task);
        if (job.samples->drawn() || listed_.insert(key).second) work_ += job.experiment->work(one);
    }

    void run_task(const Task& task) {
        const Experiment& experiment = *jobs_[task.job].experiment;
        const Case one = case_of(task);
        if (!jobs_[task.job].samples->drawn()) return accept(task, scheduler_.record_of(experiment, one));
        if (task.die >= needed(task.job)) return scheduler_.progress_.advance(experiment.work(one));
        accept(task, scheduler_.make(experiment, one, key_of(experiment, one)));
    }

    void accept(const Task& task, const Record& record) {
        jobs_[task.job].samples->put(case_of(task).site, task.die, record);
        const std::lock_guard lock{guard_};
        if (std::optional<StoppingRule>& rule = rules_[task.job]) rule->note(task.die);
    }

    Scheduler& scheduler_;
    std::span<const Job> jobs_;
    std::mutex guard_;
    std::deque<std::optional<StoppingRule>> rules_;
    std::deque<Task> tasks_;
    std::set<std::string> listed_;  ///< The cases with no die, each of which runs once.
    std::int64_t work_ = 0;
};

void Scheduler::run(const std::string& stage, std::span<const Job> jobs) { Stage{*this, jobs}.run(stage); }

Scheduler::SharedRecord& Scheduler::shared(const std::string& key) {
    const std::lock_guard lock{guard_};
    return shared_[key];
}

std::optional<Record> Scheduler::recall(const std::string& key) const {
    return scope_.journal != nullptr ? scope_.journal->find(key) : std::nullopt;
}

const Record& Scheduler::record_of(const Experiment& experiment, const Case& one) {
    const std::string key = key_of(experiment, one);
    SharedRecord& entry = shared(key);
    const std::lock_guard lock{entry.making};
    if (!entry.record) entry.record = recall(key);
    if (!entry.record) entry.record = make(experiment, one, key);
    return *entry.record;
}

Record Scheduler::make(const Experiment& experiment, const Case& one, const std::string& key) {
    Record record =
        experiment.run(one, {[&](const Case& other) -> const Record& { return record_of(experiment, other); },
                             [&](std::int64_t units) { progress_.advance(units); }});
    if (scope_.journal != nullptr) scope_.journal->add(key, record);
    return record;
}

}  // namespace anamo
