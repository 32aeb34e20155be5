#include "codec/h264/surroundings.hpp"

#include <algorithm>

#include "codec/h264/syntax/golomb.hpp"

namespace anamo::h264 {
namespace {
constexpr int kOutside = -2;
}  // namespace

struct Surroundings::Neighbour {
    MotionVector vector;
    int reference = kOutside;
};

void Surroundings::move(const Summary* frame, int columns, MacroblockPosition to) {
    const Summary* here = frame + to.row * columns + to.column;
    position = to;
    left = to.column > 0 ? here - 1 : nullptr;
    above = to.row > 0 ? here - columns : nullptr;
    above_left = to.row > 0 && to.column > 0 ? above - 1 : nullptr;
    above_right = to.row > 0 && to.column + 1 < columns ? above + 1 : nullptr;
}

inline Surroundings::Neighbour Surroundings::neighbour(const Motion& own, int x, int y) const {
    const Motion* motion = &own;
    if (x < 0 || y < 0) {
        const Summary* other = y >= 0 ? left : x < 0 ? above_left : x < 4 ? above : above_right;
        if (other == nullptr) return {};
        motion = &other->motion;
    }
    const int cell = 4 * (y & 3) + (x & 3);
    return {motion->vectors[cell], motion->references[quarter_of(cell)]};
}

MotionVector Surroundings::predicted_vector(const Motion& own, Part part) const {
    const auto reference = own.references[quarter_of(part.cell())];
    const Neighbour a = neighbour(own, part.x - 1, part.y);
    const Neighbour b = neighbour(own, part.x, part.y - 1);
    Neighbour c;
    if (part.y == 0 || has_cell_above_right(part.x, part.y, part.width))
        c = neighbour(own, part.x + part.width, part.y - 1);
    if (c.reference == kOutside) c = neighbour(own, part.x - 1, part.y - 1);

    // Halves of a macroblock look to one side first.
    if (part.width + part.height == 6) {
        const Neighbour& favourite = part.width == 4 ? (part.y == 0 ? b : a) : (part.x == 0 ? a : c);
        if (favourite.reference == reference) return favourite.vector;
    }
    if (b.reference == kOutside && c.reference == kOutside) return a.vector;
    const auto matches = [reference](const Neighbour& other) { return other.reference == reference ? 1 : 0; };
    if (matches(a) + matches(b) + matches(c) == 1)
        return (matches(a) != 0 ? a : matches(b) != 0 ? b : c).vector;
    return {median_of(a.vector.dx, b.vector.dx, c.vector.dx),
            median_of(a.vector.dy, b.vector.dy, c.vector.dy)};
}

MotionVector Surroundings::skip_vector() const {
    static constexpr Motion kStill{};
    const auto holds_still = [](const Neighbour& other) {
        return other.reference == kOutside || (other.reference == 0 && other.vector == MotionVector{});
    };
    if (holds_still(neighbour(kStill, -1, 0)) || holds_still(neighbour(kStill, 0, -1))) return {};
    return predicted_vector(kStill, {0, 0, 4, 4});
}

int Surroundings::predicted_mode(const Summary& own, int cell) const {
    const Summary* first = cell % 4 == 0 ? left : &own;
    const Summary* second = cell < 4 ? above : &own;
    if (first == nullptr || second == nullptr) return kDcMode;
    const auto mode = [](const Summary& of, int at) {
        return of.kind == Kind::intra_4x4 ? of.block_modes[at] : kDcMode;
    };
    return std::min(mode(*first, cell + (cell % 4 == 0 ? 3 : -1)), mode(*second, (cell + 12) % 16));
}

MotionVector Surroundings::predictor(const BlockMotion& block, std::span<const BlockMotion> earlier) const {
    const auto part_of = [](const BlockMotion& of) {
        const auto cells = [](int pixels) { return static_cast<std::uint8_t>(pixels / 4); };
        return Part{cells(of.x), cells(of.y), cells(of.width), cells(of.height)};
    };
    Motion own = Motion::uniform({}, Motion::kIntra);
    for (const BlockMotion& other : earlier) {
        const Part part = part_of(other);
        for (int y = part.y; y < std::min(part.y + part.height, 4); ++y) {
            for (int x = part.x; x < std::min(part.x + part.width, 4); ++x) {
                own.vectors[4 * y + x] = other.vector;
                own.references[quarter_of(4 * y + x)] = static_cast<std::int8_t>(-1 - other.reference);
            }
        }
    }
    own.references[quarter_of(part_of(block).cell())] = static_cast<std::int8_t>(-1 - block.reference);
    return predicted_vector(own, part_of(block));
}

int Surroundings::component_bits(int difference) const { return signed_golomb(difference).length; }

}  // namespace anamo::h264
