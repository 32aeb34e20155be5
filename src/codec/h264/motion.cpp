#include "codec/h264/motion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/error.hpp"
#include "motion/guide.hpp"

namespace anamo::h264 {
namespace {

constexpr std::array kCellsOfQuarter{0, 1, 4, 5};

template <class T>
Split least_split(T top_left, T top_right, T bottom_left, T bottom_right) {
    const int upper_differs = (top_left != bottom_left) | (top_right != bottom_right);
    const int left_differs = (top_left != top_right) | (bottom_left != bottom_right);
    return static_cast<Split>(upper_differs + 2 * left_differs);
}

std::uint32_t packed(MotionVector vector) { return std::bit_cast<std::uint32_t>(vector); }

std::array<Split, 4> splits_of_quarters(const Motion& motion) {
    std::array<Split, 4> splits{};
    for (int quarter = 0; quarter < 4; ++quarter) {
        const MotionVector* cells = &motion.vectors[first_cell_of(quarter)];
        splits[quarter] = least_split(packed(cells[0]), packed(cells[1]), packed(cells[4]), packed(cells[5]));
    }
    return splits;
}

bool is_too_long(MotionVector vector) {
    return vector.dx < -4 * kReachAcross || vector.dx >= 4 * kReachAcross || vector.dy < -4 * kReachDown ||
           vector.dy >= 4 * kReachDown;
}

std::string reference_complaint(int offset, int references) {
    const char* cure = offset > 0        ? "B frames need encoder.codec = \"mpeg4\" and encoder.b_frames = 1"
                       : references == 1 ? "use -1; from frame 2 on, encoder.references = 2 also allows -2"
                                         : "use -1 or -2";
    return fmt::format("has the reference {}, which this H.264 stream lacks; {}", offset, cure);
}

}  // namespace

bool Motion::operator==(const Motion& other) const {
    return std::memcmp(&vectors, &other.vectors, sizeof vectors) == 0 && references == other.references;
}

void Motion::hold(std::uint16_t still) {
    for (unsigned rest = still; rest != 0; rest &= rest - 1) {
        const int cell = std::countr_zero(rest);
        vectors[cell] = {};
        references[quarter_of(cell)] = 0;
    }
}

void Motion::copy_quarter(const Motion& from, int quarter) {
    references[quarter] = from.references[quarter];
    for (const int cell : kCellsOfQuarter)
        vectors[first_cell_of(quarter) + cell] = from.vectors[first_cell_of(quarter) + cell];
}

bool Motion::same_quarter(const Motion& other, int quarter) const {
    const int first = first_cell_of(quarter);
    return std::memcmp(&vectors[first], &other.vectors[first], 2 * sizeof(MotionVector)) == 0 &&
           std::memcmp(&vectors[first + 4], &other.vectors[first + 4], 2 * sizeof(MotionVector)) == 0 &&
           references[quarter] == other.references[quarter];
}

Layout::Layout(const Motion& motion) : split{Split::four}, quarter_splits{splits_of_quarters(motion)} {
    if (std::bit_cast<std::uint32_t>(quarter_splits) == 0) {
        const auto of = [&](int quarter) {
            return std::int64_t{motion.references[quarter]} << 32 |
                   packed(motion.vectors[first_cell_of(quarter)]);
        };
        split = least_split(of(0), of(1), of(2), of(3));
    }
    list_parts();
}

Layout Layout::of_quarters(const Motion& motion) {
    Layout layout;
    layout.split = Split::four;
    layout.quarter_splits = splits_of_quarters(motion);
    layout.list_parts();
    return layout;
}

void Layout::list_parts() {
    count_ = 0;
    if (split != Split::four) return add(split, 0, 4);
    for (int quarter = 0; quarter < 4; ++quarter) add(quarter_splits[quarter], first_cell_of(quarter), 2);
}

void Layout::add(Split how, int cell, int side) {
    const int width = how == Split::columns || how == Split::four ? side / 2 : side;
    const int height = how == Split::rows || how == Split::four ? side / 2 : side;
    for (int y = 0; y < side; y += height) {
        for (int x = 0; x < side; x += width) {
            parts_[count_++] = {static_cast<std::uint8_t>(cell % 4 + x),
                                static_cast<std::uint8_t>(cell / 4 + y), static_cast<std::uint8_t>(width),
                                static_cast<std::uint8_t>(height)};
        }
    }
}

Motion to_motion(const Partitioning& blocks, int references, std::int64_t frame,
                 MacroblockPosition position) {
    Motion motion = Motion::uniform(blocks.front().vector, Motion::kIntra);
    unsigned covered = 0;
    for (const BlockMotion& block : blocks) {
        const auto refuse = [&](const std::string& complaint) {
            refuse_block(block, frame, position, complaint);
        };
        if (block.reference >= 0 || -block.reference > references)
            refuse(reference_complaint(block.reference, references));
        if (is_too_long(block.vector)) {
            refuse(
                fmt::format("has the vector ({}, {}), which is too long for H.264; keep dx within -{} to {} "
                            "and dy within -{} to {}",
                            block.vector.dx / 4.0, block.vector.dy / 4.0, kReachAcross, kReachAcross - 0.25,
                            kReachDown, kReachDown - 0.25));
        }
        if ((block.x | block.y | block.width | block.height) % 4 != 0 || block.x + block.width > 16 ||
            block.y + block.height > 16) {
            refuse("is off H.264's grid of 4x4 blocks within a macroblock");
        }
        const unsigned cells = MacroblockGuide::cells(block);
        if ((covered & cells) != 0)
            refuse("overlaps another block; H.264 Baseline has one vector for each pixel");
        covered |= cells;
        const auto reference = static_cast<std::int8_t>(-block.reference - 1);
        for (int quarter = 0; quarter < 4; ++quarter) {
            if ((cells >> first_cell_of(quarter) & 0x33) == 0) continue;
            if (motion.references[quarter] == 1 - reference)
                refuse(
                    "differs in its reference from the rest of its 8x8 block; H.264 has one for all of it");
            motion.references[quarter] = reference;
        }
        if (&block == blocks.data()) continue;
        for (unsigned rest = cells; rest != 0; rest &= rest - 1)
            motion.vectors[std::countr_zero(rest)] = block.vector;
    }
    if (covered != 0xffff) refuse_block(blocks.back(), frame, position, "leaves a gap in its macroblock");
    return motion;
}

Partitioning to_partitioning(const Motion& motion) {
    Partitioning blocks;
    const Layout layout{motion};
    for (const Part part : layout.parts()) {
        BlockMotion& block = blocks.emplace_back(part.block());
        block.vector = motion.vectors[part.cell()];
        block.reference = static_cast<std::int8_t>(-1 - motion.references[quarter_of(part.cell())]);
    }
    sort_in_raster_order(blocks);
    return blocks;
}

}  // namespace anamo::h264
