#pragma once
#include <memory>
#include <optional>
#include <vector>

#include "motion/codec_tools.hpp"
#include "video/clip.hpp"

namespace anamo {

struct IndexedFrame {
    int index = 0;  ///< In its clip.
    std::shared_ptr<const Frame> frame;
    std::shared_ptr<const Frame> raw{};  ///< Only with a sensor.

    const Frame& sensed() const { return raw ? *raw : *frame; }
};

struct FrameToCode : IndexedFrame {
    /// None for the first frame. A P frame has earlier anchors, the latest first; a B frame has the anchors
    /// before and after it.
    std::vector<IndexedFrame> references;

    bool is_b() const { return !references.empty() && references.back().index > index; }
    /// Whether the frame before it is a B frame, which is coded next.
    bool defers_a_frame() const { return !references.empty() && references.front().index < index - 1; }
};

/// Reads a clip in the order in which it is coded. With B frames that is 0, 2, 1, 4, 3 and so on, and a last
/// frame that is left over is a P frame.
class CodingOrder {
public:
    CodingOrder(const Clip& clip, CodecTools tools, std::optional<Sensor> sensor = {})
        : tools_{std::move(tools)}, reader_{clip.read()}, sensor_{std::move(sensor)} {}

    /// Nothing after the last frame.
    std::optional<FrameToCode> next();

private:
    IndexedFrame read();

    CodecTools tools_;
    std::unique_ptr<FrameReader> reader_;
    std::optional<Sensor> sensor_;
    int count_ = 0;
    bool ended_ = false;
    std::vector<IndexedFrame> anchors_;
    std::optional<FrameToCode> deferred_;
};

}  // namespace anamo
