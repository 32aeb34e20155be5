#pragma once
#include <memory>
#include <string>
#include <vector>

#include "study/motion/circuit_rungs.hpp"
#include "study/run/clips.hpp"

namespace anamo {

/// Plans the rungs of one point, stage by stage, and gathers their results. Keys in the journal start with
/// `key`. The point, the clips and the queue must outlive it.
class Ladder {
public:
    Ladder(const MotionPoint& point, std::vector<const Clip*> clips, PassQueue& queue)
        : point_{point}, clips_{std::move(clips)}, queue_{queue} {}

    void plan_digital_rungs(const std::string& key);
    /// Once those have run: refuses a baseline with no R-D curve.
    void check_baseline() const;

    /// The ideal array and the ideal CNN, as far as the point has them. `hardware` is from characterize().
    void plan_ideal_rungs(std::vector<Hardware> hardware, const std::string& key);
    /// Null if the point has no circuit's rungs.
    CircuitRungs* plan_circuits(Journal* journal, const std::string& key);
    /// The journal has no vectors, so the rung that a task is set against must run again.
    void prepare_for(const CircuitRungs::Task& task);

    /// What the first planned pass with no result is; empty if there is none.
    std::string missing_pass() const;
    /// Once every pass is done.
    std::vector<Rung> take_rungs();

private:
    /// A rung with no circuit in it, and its pass on each clip.
    struct QueuedRung {
        Rung rung;
        std::vector<QueuedPass*> passes;
    };

    void plan(Rung rung, const std::function<MotionSource(std::size_t clip)>& source,
              const std::string& identity, const std::string& key);
    const PassResult& baseline(std::size_t clip) const { return rungs_[1].passes[clip]->result; }

    const MotionPoint& point_;
    std::vector<const Clip*> clips_;
    PassQueue& queue_;
    std::vector<QueuedRung> rungs_;
    std::vector<Hardware> hardware_;
    std::unique_ptr<CircuitRungs> circuits_;
};

}  // namespace anamo
