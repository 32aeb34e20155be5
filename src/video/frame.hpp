#pragma once
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace anamo {

struct FrameSize {
    int width = 0;
    int height = 0;
    bool operator==(const FrameSize&) const = default;

    /// Rounded up to whole 16x16 macroblocks.
    FrameSize padded() const { return {(width + 15) / 16 * 16, (height + 15) / 16 * 16}; }
    /// The size of a 4:2:0 chroma plane, rounded up.
    FrameSize chroma() const { return {(width + 1) / 2, (height + 1) / 2}; }
    std::int64_t pixels() const { return std::int64_t{width} * height; }
};

/// A rectangle of a plane, in pixels.
struct PixelBox {
    int x = 0;
    int y = 0;
    int width = 0;
    int height = 0;
};

/// 8-bit samples, row after row with no gap.
class Plane {
public:
    Plane() = default;
    explicit Plane(FrameSize size, std::uint8_t fill = 0);

    FrameSize size() const { return size_; }
    int width() const { return size_.width; }
    int height() const { return size_.height; }
    std::uint8_t* row(int y) { return samples_.data() + std::ptrdiff_t{y} * size_.width; }
    const std::uint8_t* row(int y) const { return samples_.data() + std::ptrdiff_t{y} * size_.width; }
    bool operator==(const Plane&) const = default;

private:
    FrameSize size_;
    std::vector<std::uint8_t> samples_;
};

/// A 4:2:0 picture. Its planes cover whole macroblocks; `visible` is the part that the clip has.
struct Frame {
    Frame() = default;
    explicit Frame(FrameSize visible_size);

    /// Repeats the last visible column and row into the padding.
    void pad();

    FrameSize visible;
    Plane luma;
    Plane cb;
    Plane cr;
    /// Only in a sensor's raw frame: luma is short of the signal by (this - 128) / 256.
    Plane finer;
};

/// The visible samples in I420 order: all rows of luma, then of Cb, then of Cr.
std::string visible_samples(const Frame& frame);

}  // namespace anamo
