#pragma once
#include <functional>
#include <map>
#include <mutex>
#include <span>
#include <string>

#include "mc/journal.hpp"
#include "mc/observer.hpp"
#include "mc/shard.hpp"
#include "mc/spec.hpp"

namespace anamo {

/// The unit of work: one die of one rung on one clip at one condition.
struct Case {
    std::size_t rung = 0;  ///< Which of its designs the experiment is to run.
    Site site{};
    std::size_t die = 0;
};

/// What a running case may ask for.
struct CaseContext {
    /// Another case of the same experiment, which has no dies: a baseline, say. It is run if nobody has yet.
    std::function<const Record&(const Case&)> record_of;
    /// Some of Experiment::work() is done.
    std::function<void(std::int64_t)> advance;
};

/// What is measured, and how. Any thread may call any method.
class Experiment {
public:
    virtual ~Experiment() = default;
    /// A text that names all that shapes the rung's records at that site, but for the die. Cases that agree
    /// in it are one case, in whatever experiment or run.
    virtual std::string identity(std::size_t rung, Site site) const = 0;
    /// For messages: "die 3 on foreman.y4m".
    virtual std::string describe(const Case& one) const = 0;
    virtual std::int64_t work(const Case& one) const = 0;
    virtual Record run(const Case& one, const CaseContext& context) const = 0;
};

/// All cases of one rung, and where their records go.
struct Job {
    const Experiment* experiment;
    std::size_t rung;
    Samples* samples;
    const Spec* stops_by = nullptr;  ///< If it allows that, the job ends once its yield is settled.
};

/// Runs cases on the caller's oneTBB arena. Records depend neither on the threads nor on where a run was
/// broken off.
class Scheduler {
public:
    /// Which cases are to be made here.
    struct Scope {
        Journal* journal = nullptr;  ///< Cases that it has are not run again, and the others are added to it.
        Shard shard{};               ///< The others' cases stay missing from the samples.
        bool gathers = false;        ///< None: a case that the journal lacks is an InputError.
    };

    Scheduler(RunObserver& observer, const Scope& scope)
        : observer_{observer}, progress_{observer}, scope_{scope} {}

    /// The observer hears of the stage only if anything is left to do.
    void run(const std::string& stage, std::span<const Job> jobs);
    /// A case with no die, in whatever shard. The record lasts as long as the scheduler.
    const Record& record_of(const Experiment& experiment, const Case& one);
    /// From now on, cases that the journal lacks are made.
    void stop_gathering() { scope_.gathers = false; }

private:
    class Stage;

    struct SharedRecord {
        std::mutex making;
        std::optional<Record> record;
    };

    SharedRecord& shared(const std::string& key);
    std::optional<Record> recall(const std::string& key) const;
    Record make(const Experiment& experiment, const Case& one, const std::string& key);

    RunObserver& observer_;
    SharedProgress progress_;
    Scope scope_;
    std::mutex guard_;
    std::map<std::string, SharedRecord> shared_;
};

}  // namespace anamo
