#include "mc/run/pass_queue.hpp"

#include <mutex>

#include "mc/run/parallel.hpp"
#include "motion/changed_vectors.hpp"

namespace anamo {
namespace {
void run_one(QueuedPass& pass, const std::function<void()>& frame_done) {
    PassHooks hooks{{}, frame_done};
    ChangedVectors changed;
    MotionField theirs{pass.clip->size()};
    std::size_t index = 0;
    if (pass.keeps_fields) {
        hooks.field = [&](int, const MotionField& field) { pass.fields.append(field); };
    } else if (pass.compared_with != nullptr) {
        hooks.field = [&](int, const MotionField& field) {
            pass.compared_with->fields.read(index++, theirs);
            changed += count_changed_vectors(theirs, field);
        };
    }
    pass.result = run_pass(*pass.clip, pass.source, *pass.encoder, hooks);
    if (pass.compared_with != nullptr) pass.changed_vectors_percent = 100 * changed.share();
}
}  // namespace

QueuedPass& PassQueue::add(const Clip& clip, MotionSource source, const EncoderSettings& encoder) {
    QueuedPass& pass = passes_.emplace_back();
    pass.clip = &clip;
    pass.source = std::move(source);
    pass.encoder = &encoder;
    return pass;
}

void PassQueue::run(const std::string& stage, RunObserver& observer) {
    if (finished_ == passes_.size()) return;
    std::int64_t pixels = 0;
    for (std::size_t i = finished_; i < passes_.size(); ++i) {
        pixels += passes_[i].clip->size().pixels() * passes_[i].clip->frame_count();
    }
    observer.stage(stage, pixels);
    std::mutex guard;
    for_each_in_parallel(passes_.size() - finished_, [&](std::size_t index) {
        QueuedPass& pass = passes_[finished_ + index];
        run_one(pass, [&] {
            const std::lock_guard lock{guard};
            observer.advance(pass.clip->size().pixels());
        });
    });
    finished_ = passes_.size();
}

}  // namespace anamo
