#pragma once
#include <deque>
#include <optional>
#include <string>

#include "mc/shard.hpp"
#include "study/motion/field_log.hpp"
#include "study/run/journal.hpp"
#include "study/run/observer.hpp"

namespace anamo {

/// The unit of work: one estimator (for a circuit, one die) on one clip, at every QP.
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

    bool has_result() const { return !result.coded.empty(); }
    /// On this thread.
    void run(const std::function<void()>& frame_done);
};

/// The passes that have no circuit in them, which points share. They run stage by stage, in parallel.
class PassQueue {
public:
    /// The journal may be null. Shards take turns with the passes.
    PassQueue(Journal* journal, const Shard& shard) : journal_{journal}, shard_{shard} {}

    /// The pass with this clip, search, encoder and `identity`, which names all else that shapes it. A new
    /// one takes its result from the journal, or is added to it, under `journal_key`. The reference stays
    /// valid as long as the queue.
    QueuedPass& share(const Clip& clip, MotionSource source, const EncoderSettings& encoder,
                      const std::string& identity, const std::string& journal_key);
    /// Runs the passes that are due.
    void run(const std::string& stage, RunObserver& observer);

private:
    struct Entry {
        QueuedPass pass;
        std::string identity;
        std::string unsaved_key;  ///< Empty if the journal has it, or there is none.
    };

    Journal* journal_;
    Shard shard_;
    std::deque<Entry> entries_;
};

}  // namespace anamo
