#include "study/motion/pass_queue.hpp"

#include "core/parallel.hpp"
#include "motion/changed_vectors.hpp"

namespace anamo {

void QueuedPass::run(const std::function<void()>& frame_done) {
    PassHooks hooks{{}, frame_done};
    ChangedVectors changed;
    MotionField theirs{clip->size()};
    std::optional<FieldLog::Reader> their_fields;
    if (keeps_fields) {
        hooks.field = [&](int, const MotionField& field) { fields.append(field); };
    } else if (compared_with != nullptr) {
        FieldLog::Reader& reader = their_fields.emplace(compared_with->fields);
        hooks.field = [&](int, const MotionField& field) {
            reader.next(theirs);
            changed += count_changed_vectors(theirs, field);
        };
    }
    result = run_pass(*clip, source, *encoder, hooks);
    if (compared_with != nullptr) changed_vectors_percent = 100 * changed.share();
    due = false;
}

QueuedPass& PassQueue::share(const Clip& clip, MotionSource source, const EncoderSettings& encoder,
                             const std::string& identity, const std::string& journal_key) {
    for (Entry& entry : entries_) {
        QueuedPass& pass = entry.pass;
        if (pass.clip == &clip && pass.source.search == source.search && *pass.encoder == encoder &&
            entry.identity == identity) {
            return pass;
        }
    }
    Entry& entry = entries_.emplace_back();
    entry.identity = identity;
    QueuedPass& pass = entry.pass;
    pass.clip = &clip;
    pass.source = std::move(source);
    pass.encoder = &encoder;
    pass.due = shard_.owns(entries_.size() - 1);
    if (journal_ == nullptr) return pass;
    if (std::optional<FinishedPass> kept = journal_->find(journal_key)) {
        pass.result = std::move(kept->result);
        pass.due = false;
    } else {
        entry.unsaved_key = journal_key;
    }
    return pass;
}

void PassQueue::run(const std::string& stage, RunObserver& observer) {
    std::vector<Entry*> due;
    std::int64_t pixels = 0;
    for (Entry& entry : entries_) {
        if (!entry.pass.due) continue;
        due.push_back(&entry);
        pixels += entry.pass.clip->size().pixels() * entry.pass.clip->frame_count();
    }
    if (due.empty()) return;
    observer.stage(stage, pixels);
    SharedProgress progress{observer};
    for_each_in_parallel(due.size(), [&](std::size_t index) {
        Entry& entry = *due[index];
        entry.pass.run([&] { progress.advance(entry.pass.clip->size().pixels()); });
        if (!entry.unsaved_key.empty()) journal_->add(entry.unsaved_key, {entry.pass.result, {}});
    });
}

}  // namespace anamo
