#pragma once
#include "codec/h264/macroblock.hpp"
#include "motion/estimator.hpp"

namespace anamo::h264 {

inline constexpr int kDcMode = 2;

/// Whether the cell above and to the right of a part is coded before it, for a part below the top row.
constexpr bool has_cell_above_right(int x, int y, int width) {
    return x + width < 4 && kCodingOrder[4 * (y - 1) + x + width] < kCodingOrder[4 * y + x];
}

/// A macroblock's place in its frame, and all that is predicted from its neighbours.
class Surroundings final : public VectorCoding {
public:
    /// `frame` has a row's macroblocks after another's, of which those before `to` are coded.
    void move(const Summary* frame, int columns, MacroblockPosition to);

    MotionVector predicted_vector(const Motion& own, Part part) const;
    MotionVector skip_vector() const;
    int predicted_mode(const Summary& own, int cell) const;
    /// The standard's nC, which picks a block's code table.
    int expected_count(const Summary& own, int block) const {
        const bool chroma = block >= 16;
        const bool at_left = block % (chroma ? 2 : 4) == 0;
        const bool at_top = block % 16 < 4;
        const Summary* first = at_left ? left : &own;
        const Summary* second = at_top ? above : &own;
        const int a = first == nullptr ? 0 : first->counts[block + (!at_left ? -1 : chroma ? 1 : 3)];
        const int b = second == nullptr ? 0 : second->counts[block + (!at_top ? -4 : chroma ? 4 : 12)];
        return first != nullptr && second != nullptr ? (a + b + 1) / 2 : a + b;
    }

    MotionVector predictor(const BlockMotion& block, std::span<const BlockMotion> earlier) const override;
    int component_bits(int difference) const override;

    int references = 0;  ///< That the frame may use: none in an intra frame.
    MacroblockPosition position;
    // Null outside the frame.
    const Summary* left = nullptr;
    const Summary* above = nullptr;
    const Summary* above_left = nullptr;
    const Summary* above_right = nullptr;

private:
    struct Neighbour;
    /// A cell of this macroblock, or of the column to its left or the row above.
    Neighbour neighbour(const Motion& own, int x, int y) const;
};

}  // namespace anamo::h264
