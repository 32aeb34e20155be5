#pragma once
#include <deque>
#include <optional>
#include <string>

#include "mc/run/field_log.hpp"
#include "mc/run/pass.hpp"
#include "mc/run/runner.hpp"

namespace anamo {

/// The unit of work: one estimator (for the array, one die) on one clip, at every QP.
struct QueuedPass {
    const Clip* clip = nullptr;
    MotionSource source;
    const EncoderSettings* encoder = nullptr;
    bool keeps_fields = false;
    const QueuedPass* compared_with = nullptr;  ///< A pass of an earlier stage that keeps its fields.

    PassResult result;
    FieldLog fields;
    std::optional<double> changed_vectors_percent;
    bool due = true;  ///< False once it has run, or if it need not.

    /// On this thread.
    void run(const std::function<void()>& frame_done);
};

/// Collects passes and runs them stage by stage, in parallel.
class PassQueue {
public:
    /// The reference stays valid as long as the queue.
    QueuedPass& add(const Clip& clip, MotionSource source, const EncoderSettings& encoder);
    /// Runs the passes that are due. `finished` is called on the thread that ran the pass.
    void run(const std::string& stage, RunObserver& observer,
             const std::function<void(const QueuedPass&)>& finished = {});

private:
    std::deque<QueuedPass> passes_;
};

}  // namespace anamo
