#pragma once
#include <algorithm>
#include <string>
#include <vector>

#include "array/state.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"
#include "video/clip.hpp"

namespace anamo::test {

using Assignments = std::vector<std::string>;

inline AnalogDesign design_of(const Assignments& assignments) {
    Settings settings;
    for (const std::string& assignment : assignments) settings.set(assignment);
    AnalogDesign design{settings, read_search_settings(settings, "search", {})};
    settings.refuse_unread();
    return design;
}

inline AnalogArray array_of(const Assignments& assignments) {
    return design_of(assignments).characterize(Frequency{30});
}

/// Frames with the pairs of each and the one before.
struct Footage {
    explicit Footage(std::vector<Frame> all) : frames{std::move(all)} {
        for (int i = 1; i < std::ssize(frames); ++i) pairs.push_back({&frames[i], &frames[i - 1], i});
    }
    Footage(const Footage&) = delete;

    FrameSize size() const { return frames.front().visible; }
    std::vector<MotionField> search(const AnalogArray& array, Realism realism, std::uint64_t die = 0) const {
        return array.estimator(realism, {1, die}, size())->estimate(pairs);
    }

    std::vector<Frame> frames;
    std::vector<FramePair> pairs;
};

/// One line of a budget, or zero if it has no such line.
inline Power line_of(const PowerBudget& budget, const std::string& stage) {
    const auto found = std::ranges::find(budget.stages, stage, &StagePower::stage);
    return found == budget.stages.end() ? Power{} : found->power;
}

inline PowerBudget budget_of(const AnalogArray& array, const Footage& footage,
                             Realism realism = Realism::nominal, std::uint64_t die = 0) {
    const auto estimator = array.estimator(realism, {1, die}, footage.size());
    estimator->estimate(footage.pairs);
    return estimator->power(Frequency{30}).value_or(PowerBudget{});
}

inline std::vector<Frame> real_frames(FrameSize size, int count,
                                      const std::filesystem::path& file = cockatoo()) {
    ClipSource source;
    source.file = file;
    source.frames = count;
    source.scale = size;
    std::vector<Frame> frames;
    const Clip clip{source};
    for (const auto reader = clip.read(); const auto frame = reader->next();) frames.push_back(*frame);
    return frames;
}

/// Few levels make many ties.
inline std::vector<Frame> random_frames(FrameSize size, int count, int levels) {
    RandomStream random{{7, 0}, static_cast<std::uint64_t>(levels)};
    std::vector<Frame> frames(count, Frame{size});
    for (Frame& frame : frames) {
        for (int y = 0; y < size.height; ++y) {
            for (int x = 0; x < size.width; ++x)
                frame.luma.row(y)[x] = static_cast<std::uint8_t>(random() % levels);
        }
        frame.pad();
    }
    return frames;
}

inline MotionVector vector_at(const MotionField& field, Offset corner) {
    const Partitioning& blocks = field.at(corner.x / 16, corner.y / 16);
    return blocks[blocks.size() == 1 ? 0 : corner.y % 16 / 8 * 2 + corner.x % 16 / 8].vector;
}

inline std::vector<Offset> block_corners(FrameSize size, int block) {
    std::vector<Offset> corners;
    for (int y = 0; y < size.padded().height; y += block) {
        for (int x = 0; x < size.padded().width; x += block) corners.push_back({x, y});
    }
    return corners;
}

inline bool stays_inside(FrameSize size, Offset corner, int block, Offset d) {
    const Offset moved = corner + d;
    return moved.x >= 0 && moved.y >= 0 && moved.x + block <= size.padded().width &&
           moved.y + block <= size.padded().height;
}

}  // namespace anamo::test
