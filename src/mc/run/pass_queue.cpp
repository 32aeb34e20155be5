#include "mc/run/pass_queue.hpp"

#include <mutex>

#include "core/parallel.hpp"
#include "motion/changed_vectors.hpp"

namespace anamo {

void QueuedPass::run(const std::function<void()>& frame_done) {
    PassHooks hooks{{}, frame_done};
    ChangedVectors changed;
    MotionField theirs{clip->size()};
    std::size_t index = 0;
    if (keeps_fields) {
        hooks.field = [&](int, const MotionField& field) { fields.append(field); };
    } else if (compared_with != nullptr) {
        hooks.field = [&](int, const MotionField& field) {
            compared_with->fields.read(index++, theirs);
            changed += count_changed_vectors(theirs, field);
        };
    }
    result = run_pass(*clip, source, *encoder, hooks);
    if (compared_with != nullptr) changed_vectors_percent = 100 * changed.share();
    due = false;
}

QueuedPass& PassQueue::add(const Clip& clip, MotionSource source, const EncoderSettings& encoder) {
    QueuedPass& pass = passes_.emplace_back();
    pass.clip = &clip;
    pass.source = std::move(source);
    pass.encoder = &encoder;
    return pass;
}

void PassQueue::run(const std::string& stage, RunObserver& observer,
                    const std::function<void(const QueuedPass&)>& finished) {
    std::vector<QueuedPass*> due;
    std::int64_t pixels = 0;
    for (QueuedPass& pass : passes_) {
        if (!pass.due) continue;
        due.push_back(&pass);
        pixels += pass.clip->size().pixels() * pass.clip->frame_count();
    }
    if (due.empty()) return;
    observer.stage(stage, pixels);
    std::mutex guard;
    for_each_in_parallel(due.size(), [&](std::size_t index) {
        QueuedPass& pass = *due[index];
        pass.run([&] {
            const std::lock_guard lock{guard};
            observer.advance(pass.clip->size().pixels());
        });
        if (finished) finished(pass);
    });
}

}  // namespace anamo
