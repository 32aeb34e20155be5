#pragma once
#include <memory>

#include "video/input/picture_source.hpp"

namespace anamo {

/// Makes 8-bit 4:2:0 frames of one size, with the same result on every processor. YUV and grey samples keep
/// their range, full or limited; RGB becomes limited-range BT.601.
class Converter {
public:
    explicit Converter(FrameSize size);
    ~Converter();

    FrameSize size() const { return size_; }
    static bool accepts(AVPixelFormat format);
    Frame convert(const Picture& picture);

private:
    class Scaler;
    FrameSize size_;
    std::unique_ptr<Scaler> scaler_;
};

}  // namespace anamo
