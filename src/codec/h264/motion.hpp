#pragma once
// A macroblock's vectors, and the partitions that carry them. A cell is a 4x4 block; a quarter, an 8x8 one.
#include <array>
#include <cstdint>
#include <span>

#include "codec/macroblock.hpp"
#include "motion/partitioning.hpp"

namespace anamo::h264 {

/// The cells in coding order, and also each cell's place in that order.
inline constexpr std::array<std::uint8_t, 16> kCodingOrder{0, 1, 4,  5,  2,  3,  6,  7,
                                                           8, 9, 12, 13, 10, 11, 14, 15};

constexpr int quarter_of(int cell) { return kCodingOrder[cell] / 4; }
constexpr int first_cell_of(int quarter) { return kCodingOrder[4 * quarter]; }

/// Components lie in [-reach, reach), in pixels.
inline constexpr int kReachAcross = 2048;
inline constexpr int kReachDown = 512;

struct Motion {
    static constexpr std::int8_t kIntra = -1;

    std::array<MotionVector, 16> vectors;   ///< By cell, in raster order.
    std::array<std::int8_t, 4> references;  ///< By quarter: 0 is the previous frame.
    bool operator==(const Motion& other) const;

    static Motion uniform(MotionVector vector, std::int8_t reference) {
        Motion motion;
        motion.vectors.fill(vector);
        motion.references.fill(reference);
        return motion;
    }
    /// Gives the `still` cells a zero vector, and their quarters the previous frame.
    void hold(std::uint16_t still);
    void copy_quarter(const Motion& from, int quarter);
    bool same_quarter(const Motion& other, int quarter) const;
};

/// A rectangle of cells with one vector.
struct Part {
    std::uint8_t x;
    std::uint8_t y;
    std::uint8_t width;
    std::uint8_t height;

    int cell() const { return 4 * y + x; }
    BlockMotion block() const { return block_at(4 * x, 4 * y, 4 * width, 4 * height); }
};

/// How a macroblock or a quarter is split, numbered as the syntax has it.
enum class Split : std::uint8_t { none, rows, columns, four };

/// The fewest partitions that carry some vectors: equal neighbours merge.
class Layout {
public:
    Layout() = default;
    explicit Layout(const Motion& motion);
    /// The same, but never larger than quarters.
    static Layout of_quarters(const Motion& motion);

    /// In coding order.
    std::span<const Part> parts() const { return {parts_.data(), count_}; }

    Split split = Split::none;
    std::array<Split, 4> quarter_splits{};

private:
    void list_parts();
    void add(Split how, int cell, int side);

    std::array<Part, 16> parts_{{{0, 0, 4, 4}}};
    std::size_t count_ = 1;
};

/// `blocks` is not empty. Throws an InputError, naming the frame and block, for what H.264 cannot code with
/// this many `references`.
Motion to_motion(const Partitioning& blocks, int references, std::int64_t frame, MacroblockPosition position);
Partitioning to_partitioning(const Motion& motion);

}  // namespace anamo::h264
