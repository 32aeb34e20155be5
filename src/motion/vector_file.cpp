#include "motion/vector_file.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <iterator>
#include <limits>

#include "core/csv.hpp"
#include "motion/guide.hpp"
#include "motion/partitioning.hpp"

namespace anamo {
namespace {
enum Column { kFrame, kX, kY, kWidth, kHeight, kDx, kDy, kRef };

constexpr int kMaxReferenceOffset = 16;
constexpr int kMaxComponent = 2048;
constexpr std::int64_t kMaxMacroblocks = 50'000'000;  ///< Rows for more would not fit a CSV file.

std::int16_t read_component(const CsvReader& table, Column column) {
    const double pixels = table.number(column);
    if (4 * pixels != std::floor(4 * pixels) || std::abs(pixels) > kMaxComponent) {
        throw InputError(table.place(),
                         fmt::format("{} is {}, but must be a multiple of 0.25 from -{} to {}",
                                     column == kDx ? "dx" : "dy", pixels, kMaxComponent, kMaxComponent));
    }
    return static_cast<std::int16_t>(4 * pixels);
}

/// One row of the file; x and y are in the frame.
struct Row {
    int frame;
    int x;
    int y;
    BlockMotion block;
};

Row read_row(const CsvReader& table, FrameSize size, int frame_count) {
    constexpr int kMost = std::numeric_limits<int>::max() / 2;
    const auto refuse = [&](const std::string& complaint) { throw InputError(table.place(), complaint); };
    const int frame = table.integer(kFrame, 0, kMost);
    const int x = table.integer(kX, -kMost, kMost);
    const int y = table.integer(kY, -kMost, kMost);
    const int width = table.integer(kWidth, 4, 16);
    const int height = table.integer(kHeight, 4, 16);
    const int reference =
        table.has(kRef) ? table.integer(kRef, -kMaxReferenceOffset, kMaxReferenceOffset) : -1;

    if (frame >= frame_count) {
        refuse(fmt::format("frame {} is past the clip, whose frames are 0 to {}; check video.frames", frame,
                           frame_count - 1));
    }
    if (reference == 0)
        refuse("ref is 0, but a frame cannot be predicted from itself; -1 is the previous frame");
    if (frame + reference < 0 || frame + reference >= frame_count) {
        refuse(fmt::format("frame {} is predicted from frame {}, but the clip's frames are 0 to {}", frame,
                           frame + reference, frame_count - 1));
    }
    if (!std::has_single_bit(static_cast<unsigned>(width)) ||
        !std::has_single_bit(static_cast<unsigned>(height))) {
        refuse(fmt::format("the block is {}x{}, but each side must be 4, 8 or 16", width, height));
    }
    if (x < 0 || y < 0 || x + width > size.padded().width || y + height > size.padded().height) {
        refuse(fmt::format(
            "the {}x{} block at ({}, {}) is outside the {}x{} frame; were the vectors made for another size?",
            width, height, x, y, size.width, size.height));
    }
    if (x % width != 0 || y % height != 0) {
        refuse(
            fmt::format("the {}x{} block at ({}, {}) is off its grid; x and y are the top left corner, in "
                        "pixels, and multiples of the block's sides",
                        width, height, x, y));
    }
    BlockMotion block = block_at(x % 16, y % 16, width, height);
    block.vector = {read_component(table, kDx), read_component(table, kDy)};
    block.reference = static_cast<std::int8_t>(reference);
    return {frame, x, y, block};
}

void add_block(Partitioning& blocks, const Row& row, const Place& place) {
    const BlockMotion& block = row.block;
    const unsigned cells = MacroblockGuide::cells(block);
    for (const BlockMotion& other : blocks) {
        const unsigned taken = MacroblockGuide::cells(other);
        if ((taken & cells) == 0) continue;
        if ((other.reference < 0) != (block.reference < 0)) continue;
        throw InputError(
            place, fmt::format("the {}x{} block at ({}, {}) of frame {} overlaps the {}x{} block at ({}, "
                               "{}); a pixel has two rows only for an earlier and a later ref",
                               block.width, block.height, row.x, row.y, row.frame, other.width, other.height,
                               row.x - block.x + other.x, row.y - block.y + other.y));
    }
    blocks.push_back(block);
    sort_in_raster_order(blocks);
}

void refuse_gaps(const MotionField& field, int frame, const Place& place) {
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            unsigned covered = 0;
            for (const BlockMotion& block : field.at(column, row)) covered |= MacroblockGuide::cells(block);
            if (covered == 0 || covered == MacroblockGuide::kAllCells) continue;
            const int gap = std::countr_one(covered);
            throw InputError(place, fmt::format("frame {} has no vector at ({}, {}); cover all of the "
                                                "macroblock at ({}, {}), or none of it for intra",
                                                frame, 16 * column + gap % 4 * 4, 16 * row + gap / 4 * 4,
                                                16 * column, 16 * row));
        }
    }
}
}  // namespace

VectorFileWriter::VectorFileWriter(const std::filesystem::path& file, bool reference_column)
    : file_{file}, reference_column_{reference_column} {
    file_.write(reference_column ? "frame,x,y,width,height,dx,dy,ref\n" : "frame,x,y,width,height,dx,dy\n");
}

void VectorFileWriter::write(int frame, const MotionField& field) {
    std::string text;
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            for (const BlockMotion& block : field.at(column, row)) {
                if (!reference_column_ && block.reference != -1)
                    throw Failure("this vector file has no ref column");
                text += fmt::format("{},{},{},{},{},{},{}", frame, 16 * column + block.x, 16 * row + block.y,
                                    block.width, block.height, block.vector.dx / 4.0, block.vector.dy / 4.0);
                if (reference_column_) text += fmt::format(",{}", block.reference);
                text += '\n';
            }
        }
    }
    file_.write(text);
}

std::vector<MotionField> read_vector_file(const std::filesystem::path& file, FrameSize size,
                                          int frame_count) {
    if (size.padded().pixels() / 256 * frame_count > kMaxMacroblocks) {
        throw InputError(
            {file.string()},
            fmt::format("a vector file covers {} macroblocks at most, but the clip has more; take "
                        "fewer with video.frames",
                        kMaxMacroblocks));
    }
    CsvReader table{file,
                    {{{"frame"}},
                     {{"x"}},
                     {{"y"}},
                     {{"width", "w"}},
                     {{"height", "h"}},
                     {{"dx"}},
                     {{"dy"}},
                     {{"ref", "reference"}, false}}};
    std::vector<MotionField> fields(frame_count, MotionField{size});
    while (table.next()) {
        const Row row = read_row(table, size, frame_count);
        add_block(fields[row.frame].at(row.x / 16, row.y / 16), row, table.place());
    }
    for (int frame = 0; frame < frame_count; ++frame) refuse_gaps(fields[frame], frame, {file.string()});
    return fields;
}

}  // namespace anamo
