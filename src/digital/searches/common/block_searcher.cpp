#include "digital/searches/common/block_searcher.hpp"

namespace anamo::searches {
namespace {
template <int kWidth>
int distortion_of(const Plane& current, PixelBox box, const std::uint8_t* predicted, int stride,
                  Criterion criterion) {
    int sum = 0;
    for (int y = 0; y < box.height; ++y, predicted += stride) {
        const std::uint8_t* wanted = current.row(box.y + y) + box.x;
        if (criterion == Criterion::sad) {
            for (int x = 0; x < kWidth; ++x) sum += std::abs(wanted[x] - predicted[x]);
        } else {
            for (int x = 0; x < kWidth; ++x) sum += (wanted[x] - predicted[x]) * (wanted[x] - predicted[x]);
        }
    }
    return sum;
}

/// One block's cost at any whole-pixel vector that keeps it in the frame.
struct BlockCost {
    const Plane& current;
    const Plane& reference;
    PixelBox box;
    Criterion criterion;
    VectorPrice price;
    Activity& work;

    std::int64_t operator()(MotionVector vector) const {
        ++work.block_costs;
        work.pixel_operations += std::int64_t{box.width} * box.height;
        const auto distortion = box.width == 16  ? distortion_of<16>
                                : box.width == 8 ? distortion_of<8>
                                                 : distortion_of<4>;
        const std::int64_t bits = price.of_dx(vector.dx) + price.of_dy(vector.dy);
        const std::uint8_t* corner = reference.row(box.y + vector.dy / 4) + box.x + vector.dx / 4;
        return kCostScale * distortion(current, box, corner, reference.width(), criterion) + bits;
    }
};
}  // namespace

Partitioning tiling(Shape shape) {
    const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
    // Blocks within an 8x8 quarter go together.
    const Shape group{std::max(shape.width, 8), std::max(shape.height, 8)};
    const int in_group = group.width * group.height / (shape.width * shape.height);
    Partitioning blocks;
    for (int i = 0; i < 256 / (shape.width * shape.height); ++i) {
        const int outer = i / in_group * group.width;
        const int inner = i % in_group * shape.width;
        blocks.push_back({byte(outer % 16 + inner % group.width),
                          byte(outer / 16 * group.height + inner / group.width * shape.height),
                          byte(shape.width),
                          byte(shape.height),
                          {}});
    }
    return blocks;
}

MotionLimits::MotionLimits(Settings& settings, const std::string& table)
    : low{static_cast<int>(settings.integer(table + ".low_motion", 1, -1, 2046))},
      medium{static_cast<int>(settings.integer(table + ".medium_motion", std::max(2, low), -1, 2046))} {
    if (medium < low)
        settings.refuse(table + ".medium_motion",
                        "must be at least low_motion, which is " + std::to_string(low));
}

MotionLimits::Motion MotionLimits::judge(std::span<const std::optional<MotionVector>> neighbours) const {
    int longest = 0;
    for (const std::optional<MotionVector>& vector : neighbours) {
        if (vector) longest = std::max(longest, (std::abs(vector->dx) + std::abs(vector->dy)) / 4);
    }
    return longest <= low ? Motion::low : longest <= medium ? Motion::medium : Motion::high;
}

void BlockSearcher::search(const Task& task, std::vector<Partitioning>& offers, Activity& work) {
    if (task.x == 0 && task.y == 0) refiner_.start(*task.references.front());
    Partitioning& blocks = offers.emplace_back();
    blocks.reserve(blocks_.size());
    for (BlockMotion block : blocks_) {
        const PixelBox box = task.box(block);
        const BlockCost cost{
            task.current,
            task.reference(block),
            box,
            settings_.criterion,
            settings_.vector_cost ? task.price(settings_.criterion, block, blocks) : VectorPrice{},
            work};
        const Candidate whole =
            find({box, {box, task.current.size(), settings_.range}, std::cref(cost)}, work);
        found_.set(box, whole.vector);
        const std::int64_t before = work.pixel_operations;
        block.vector = refiner_.refine(task.current, box, whole, cost.price, work).vector;
        work.cycles += (work.pixel_operations - before) / kOperationsPerCycle;
        blocks.push_back(block);
    }
}

}  // namespace anamo::searches
