#pragma once
#include <mutex>
#include <string>
#include <vector>

#include "mc/shard.hpp"
#include "study/motion/hardware.hpp"
#include "study/motion/pass_queue.hpp"
#include "study/run/journal.hpp"

namespace anamo {

/// One clip at one condition, and what its passes are set against.
struct CircuitCase {
    const Clip* clip;
    Hardware hardware;
    const PassResult* baseline;
    const QueuedPass* ideal;
};

/// The nominal circuit and the dies of one point. Passes may finish in any order, in this run or an earlier
/// one; the stopping rule sees the dies in the order of their numbers alone.
class CircuitRungs {
public:
    struct Task {
        std::uint32_t rung;
        std::uint32_t where;  ///< Indexes the cases.
        std::uint32_t die;
    };

    /// `cases` are in the order of Rung::samples. Keys in the journal, if any, start with `key`.
    CircuitRungs(const MotionPoint& point, std::vector<CircuitCase> cases, Journal* journal, std::string key);

    /// Takes what the journal has, and lists what is left of the shard's dies, in their order.
    std::vector<Task> resume(const Shard& shard, std::size_t first_item);

    /// From any thread. Returns false, having done nothing, if the yield was settled without this die.
    bool run(const Task& task, const std::function<void()>& frame_done);

    const Clip& clip(const Task& task) const { return *cases_[task.where].clip; }
    std::string describe(const Task& task) const;
    /// Once every task is done.
    std::vector<Rung> take_rungs();

private:
    void add_rung(Rung rung, Realism realism, int dies);
    std::string key(const Task& task) const;
    bool wanted(const Task& task);
    void accept(const Task& task, FinishedPass pass);
    void judge_complete_dies();

    const MotionPoint& point_;
    std::vector<CircuitCase> cases_;
    Journal* journal_;
    std::string key_;
    std::vector<Rung> rungs_;
    std::vector<Realism> realisms_;

    std::mutex guard_;
    std::vector<std::size_t> finished_cases_;  ///< Of the last rung, by die.
    std::size_t judged_ = 0;                   ///< The dies before this one are complete.
    std::size_t passed_ = 0;
    std::size_t needed_;
};

}  // namespace anamo
