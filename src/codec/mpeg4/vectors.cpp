#include "codec/mpeg4/vectors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <string>

#include "codec/mpeg4/code_tables.hpp"

namespace anamo::mpeg4 {
namespace {

/// Components lie in [-reach, reach), in half pixels.
int reach(int f_code) { return 16 << f_code; }

/// The bits that the components take, without their signs.
unsigned magnitude_bits(MotionVector vector) {
    const auto folded = [](int quarters) {
        return static_cast<unsigned>(quarters < 0 ? ~quarters : quarters);
    };
    return folded(vector.dx) | folded(vector.dy);
}

int f_code_for(unsigned magnitudes) { return static_cast<int>(std::bit_width(magnitudes | 63U)) - 5; }

bool has_codable_shape(const BlockMotion& block, std::size_t index, std::size_t count) {
    const int side = count == 1 ? 16 : 8;
    return (count == 1 || count == 4) && block.width == side && block.height == side &&
           block.x == index % 2 * 8 && block.y == index / 2 * 8;
}

/// The f_code of a well-formed macroblock of a P-VOP, and otherwise one that is too large. It has few
/// branches, and takes a block's shape, or its vector, as one word.
template <std::size_t kCount>
int f_code_if_plain(const BlockMotion* blocks, int reference) {
    using Shape = std::array<std::uint8_t, 4>;
    constexpr std::uint8_t kSide = kCount == 1 ? 16 : 8;
    constexpr std::array<Shape, 4> kShapes{{{0, 0, kSide, kSide}, {8, 0, 8, 8}, {0, 8, 8, 8}, {8, 8, 8, 8}}};
    std::uint32_t changes = 0;
    std::uint32_t faults = 0;
    for (std::size_t i = 0; i < kCount; ++i) {
        const BlockMotion& block = blocks[i];
        const auto vector = std::bit_cast<std::uint32_t>(block.vector);
        // A component's magnitude ends at the highest bit that differs from the one above it.
        changes |= vector ^ vector >> 1;
        faults |= (vector & 0x1'0001) | (block.reference ^ reference) |
                  (std::bit_cast<std::uint32_t>(Shape{block.x, block.y, block.width, block.height}) ^
                   std::bit_cast<std::uint32_t>(kShapes[i]));
    }
    return faults == 0 ? f_code_for((changes | changes >> 16) & 0x7fff) : kLargestFCode + 1;
}

[[noreturn]] void refuse(const BlockMotion& block, bool shape_is_good, int f_code, std::int64_t frame,
                         MacroblockPosition position) {
    const double dx = block.vector.dx / 4.0;
    const double dy = block.vector.dy / 4.0;
    std::string cause;
    if (!shape_is_good) {
        cause =
            "is part of a partitioning that MPEG-4 Simple Profile lacks; give each macroblock one 16x16 "
            "block or four 8x8 blocks, or set encoder.codec = \"h264\"";
    } else if (((block.vector.dx | block.vector.dy) & 1) != 0) {
        cause = fmt::format(
            "has the vector ({}, {}), but MPEG-4 Simple Profile has no quarter pixels; use "
            "multiples of 0.5, or set encoder.codec = \"h264\"",
            dx, dy);
    } else {
        cause = fmt::format(
            "has the vector ({}, {}), which is too long for {}; keep each component within -{} to {}", dx, dy,
            f_code == kLargestFCode ? "MPEG-4" : "the stream's search range", reach(f_code) / 2,
            (reach(f_code) - 1) / 2.0);
    }
    refuse_block(block, frame, position, cause);
}

std::string reference_complaint(int offset, const VectorLimits& limits) {
    const char* cause =
        "MPEG-4 predicts this frame only from the previous frame; use -1. B frames need "
        "encoder.b_frames = 1, and two earlier frames encoder.codec = \"h264\"";
    if (limits.has_later) cause = "with encoder.b_frames = 1 this is a B frame; use -1 or 1";
    if (limits.earlier == -2) cause = "with encoder.b_frames = 1 this frame follows a B frame; use -2";
    return fmt::format("has the reference {}, but {}", offset, cause);
}

Code difference_code(int difference, int f_code) {
    if (difference == 0) return kVectorMagnitude[0];
    const int fine_bits = f_code - 1;
    const auto rest = static_cast<std::uint32_t>(std::abs(difference) - 1);
    return kVectorMagnitude[(rest >> fine_bits) + 1]
        .then({difference < 0 ? 1U : 0U, 1})
        .then({rest & ((1U << fine_bits) - 1), fine_bits});
}

inline Components components(HalfPixels a, HalfPixels b = {}, HalfPixels c = {}, HalfPixels d = {}) {
    using Words [[gnu::vector_size(16)]] = std::uint32_t;
    const auto word = [](HalfPixels vector) { return std::bit_cast<std::uint32_t>(vector); };
    return std::bit_cast<Components>(Words{word(a), word(b), word(c), word(d)});
}

inline MacroblockVectors median(Components a, Components b, Components c) {
    const auto least = [](Components x, Components y) { return x < y ? x : y; };
    const auto most = [](Components x, Components y) { return x > y ? x : y; };
    return std::bit_cast<MacroblockVectors>(most(least(a, b), least(most(a, b), c)));
}

}  // namespace

int f_code_for_range(int range) {
    int f_code = 1;
    while (f_code < kLargestFCode && range >= reach(f_code) / 2) ++f_code;
    return f_code;
}

int check_codable(const Partitioning& blocks, const VectorLimits& limits, MacroblockPosition position) {
    const int most = limits.most_f_code;
    if (blocks.size() == 1 || blocks.size() == 4) {
        const int plain = blocks.size() == 1 ? f_code_if_plain<1>(blocks.data(), limits.earlier)
                                             : f_code_if_plain<4>(blocks.data(), limits.earlier);
        if (plain <= most) return plain;
    }
    // The blocks of each direction tile the macroblock by themselves.
    std::array<std::size_t, 2> counts{};
    for (const BlockMotion& block : blocks) {
        if (block.reference != limits.earlier && !(limits.has_later && block.reference == 1))
            refuse_block(block, limits.frame, position, reference_complaint(block.reference, limits));
        ++counts[block.reference > 0 ? 1 : 0];
    }
    int f_code = 1;
    std::array<std::size_t, 2> seen{};
    for (const BlockMotion& block : blocks) {
        const int side = block.reference > 0 ? 1 : 0;
        const bool shape_is_good = has_codable_shape(block, seen[side]++, counts[side]);
        f_code = std::max(f_code, f_code_for(magnitude_bits(block.vector)));
        if (!shape_is_good || ((block.vector.dx | block.vector.dy) & 1) != 0 || f_code > most) {
            refuse(block, shape_is_good, most, limits.frame, position);
        }
    }
    return f_code;
}

// The extra column stays zero: it is what lies to the right of the frame.
VectorCoder::VectorCoder(int columns) : latest_(columns + 1) {}

void VectorCoder::set_f_code(int f_code) {
    if (f_code == f_code_) return;
    f_code_ = f_code;
    wrap_mask_ = 2 * reach(f_code) - 1;
    codes_.resize(wrap_mask_ + 1);
    for (int difference = -reach(f_code); difference < reach(f_code); ++difference) {
        codes_[difference & wrap_mask_] = difference_code(difference, f_code);
    }
}

void VectorCoder::begin(MacroblockPosition position) {
    column_ = position.column;
    top_row_ = position.row == 0;
    left_ = column_ == 0 ? MacroblockVectors{} : latest_[column_ - 1];
    above_right_ = latest_[column_ + 1][2];
    first_predictor_ =
        top_row_ ? left_[1]
                 : median(components(left_[1]), components(latest_[column_][2]), components(above_right_))[0];
}

inline MacroblockVectors VectorCoder::predict(const MacroblockVectors& own) const {
    // The median of a vector that comes twice is that vector.
    const HalfPixels above = top_row_ ? own[0] : latest_[column_][3];
    return median(components(first_predictor_, own[0], left_[3], own[2]),
                  components(first_predictor_, above, own[0], own[0]),
                  components({}, above_right_, own[1], own[1]));
}

int VectorCoder::bits(const MacroblockVectors& vectors) const {
    if (is_single(vectors))
        return code(vectors[0].x - first_predictor_.x).length +
               code(vectors[0].y - first_predictor_.y).length;
    const Components differences =
        std::bit_cast<Components>(vectors) - std::bit_cast<Components>(predict(vectors));
    int sum = 0;
    for (int i = 0; i < 8; ++i) sum += code(differences[i]).length;
    return sum;
}

void VectorCoder::write(const MacroblockVectors& vectors, BitWriter& out) const {
    const int count = is_single(vectors) ? 1 : 4;
    const MacroblockVectors predicted = predict(vectors);
    for (int block = 0; block < count; ++block) {
        out.put(code(vectors[block].x - predicted[block].x));
        out.put(code(vectors[block].y - predicted[block].y));
    }
}

MotionVector VectorCoder::predictor(const BlockMotion& block, std::span<const BlockMotion> earlier) const {
    const auto index = [](const BlockMotion& of) { return (of.y < 8 ? 0 : 2) + (of.x < 8 ? 0 : 1); };
    MacroblockVectors own{};
    for (const BlockMotion& other : earlier) {
        own[index(other)] = {static_cast<std::int16_t>(other.vector.dx / 2),
                             static_cast<std::int16_t>(other.vector.dy / 2)};
    }
    const HalfPixels predicted = predict(own)[index(block)];
    return {static_cast<std::int16_t>(2 * predicted.x), static_cast<std::int16_t>(2 * predicted.y)};
}

int VectorCoder::component_bits(int difference) const { return code(difference / 2).length; }

}  // namespace anamo::mpeg4
