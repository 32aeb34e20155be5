// It forms each context pixel by pixel, in the standard's terms, and so checks the encoder's faster way.
#include <algorithm>

#include "codec/shape/arithmetic.hpp"
#include "codec/shape/blocks.hpp"
#include "codec/shape/shape.hpp"

namespace anamo {
namespace shape {
namespace {
/// Along the scan's line, and across it.
struct ScanStep {
    int along;
    int across;
};
/// From c9 down to c0.
constexpr std::array<ScanStep, 10> kContextSteps{
    {{-1, -2}, {0, -2}, {1, -2}, {-2, -1}, {-1, -1}, {0, -1}, {1, -1}, {2, -1}, {-2, 0}, {-1, 0}}};

class PlaneDecoder {
public:
    PlaneDecoder(std::span<const std::uint8_t> bytes, FrameSize size)
        : in_{bytes}, plane_{size}, types_{size} {}

    BinaryImage decode() {
        for (top_ = 0; top_ < plane_.height(); top_ += kBlock) {
            for (left_ = 0; left_ < plane_.width(); left_ += kBlock) read_block();
        }
        if (in_.left() > 8) refuse_stream("it goes on after the last block");
        bool filled = !in_.next();
        while (in_.left() > 0) filled = in_.next() && filled;
        if (!filled) refuse_stream("its last byte is wrongly filled");
        return std::move(plane_);
    }

private:
    BlockType read_type() {
        int length = 1;
        while (!in_.next()) {
            if (++length > 3) refuse_stream("a block has no valid type");
        }
        const auto& lengths = types_.code_lengths(left_, top_);
        return static_cast<BlockType>(std::find(lengths.begin(), lengths.end(), length) - lengths.begin());
    }

    void read_block() {
        const BlockType type = read_type();
        types_.set(left_, top_, type);
        if (type == BlockType::border) return read_pixels();
        if (type == BlockType::transparent) return;
        for (int y = top_; y < top_ + kBlock; ++y) {
            for (int x = left_; x < left_ + kBlock; ++x) make_opaque(x, y);
        }
    }

    void read_pixels() {
        const bool transposed = !in_.next();
        ArithmeticDecoder code{in_};
        for (int across = 0; across < kBlock; ++across) {
            for (int along = 0; along < kBlock; ++along) {
                const int x = left_ + (transposed ? across : along);
                const int y = top_ + (transposed ? along : across);
                if (code.get(kTransparentProbability[context(x, y, transposed)])) make_opaque(x, y);
            }
        }
        code.finish();
    }

    /// A pixel of a later block takes the value of the one before it: c7 = c8, c3 = c4 and c2 = c3.
    unsigned context(int x, int y, bool transposed) const {
        unsigned number = 0;
        for (const ScanStep step : kContextSteps) {
            const int u = x + (transposed ? step.across : step.along);
            const int v = y + (transposed ? step.along : step.across);
            const bool later = v >= top_ + kBlock || (v >= top_ && u >= left_ + kBlock);
            number = 2 * number + (later ? number & 1U : static_cast<unsigned>(is_opaque(plane_, u, v)));
        }
        return number;
    }

    void make_opaque(int x, int y) {
        if (x >= plane_.width() || y >= plane_.height()) refuse_stream("the object reaches past the frame");
        plane_.set(x, y);
    }

    BitReader in_;
    BinaryImage plane_;
    BlockTypes types_;
    int left_ = 0;  ///< Of the block being read.
    int top_ = 0;
};
}  // namespace
}  // namespace shape

BinaryImage decode_shape(std::span<const std::uint8_t> bytes, FrameSize size) {
    return shape::PlaneDecoder{bytes, size}.decode();
}

}  // namespace anamo
