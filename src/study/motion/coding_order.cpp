#include "study/motion/coding_order.hpp"

#include <utility>

namespace anamo {

IndexedFrame CodingOrder::read() {
    IndexedFrame next{count_++, ended_ ? nullptr : reader_->next()};
    ended_ = !next.frame;
    if (sensor_ && next.frame)
        next.raw = std::make_shared<const Frame>(sensor_->raw(*next.frame, next.index));
    return next;
}

std::optional<FrameToCode> CodingOrder::next() {
    if (deferred_) return std::exchange(deferred_, std::nullopt);
    IndexedFrame anchor = read();
    if (!anchor.frame) return std::nullopt;
    if (tools_.b_frames > 0 && !anchors_.empty()) {
        if (const IndexedFrame later = read(); later.frame) {
            deferred_ = {anchor, {anchors_.front(), later}};
            anchor = later;
        }
    }
    FrameToCode result{anchor, anchors_};
    anchors_.insert(anchors_.begin(), anchor);
    if (std::ssize(anchors_) > tools_.references) anchors_.pop_back();
    return result;
}

}  // namespace anamo
