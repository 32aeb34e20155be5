#pragma once
#include <deque>
#include <memory>
#include <utility>

#include "video/frame.hpp"

namespace anamo::reduced {

/// What was made of the last few frames, so that a frame is not preprocessed again when it becomes a
/// reference. Frames are known by their samples, since their addresses are reused.
template <class Made>
class FrameCache {
public:
    template <class Make>
    std::shared_ptr<const Made> get(const Plane& plane, Make make) {
        for (const auto& entry : entries_) {
            if (entry.first == plane) return entry.second;
        }
        if (entries_.size() == kFrames) entries_.pop_back();
        return entries_.emplace_front(plane, std::make_shared<const Made>(make(plane))).second;
    }

private:
    static constexpr std::size_t kFrames = 4;
    std::deque<std::pair<Plane, std::shared_ptr<const Made>>> entries_;
};

}  // namespace anamo::reduced
