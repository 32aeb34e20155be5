#include "digital/searches/common/block_searcher.hpp"

#include "digital/matching/distortion.hpp"

namespace anamo::searches {
namespace {
/// One block's cost at any whole-pixel vector that keeps it in the frame.
struct BlockCost {
    const Plane& current;
    const Plane& reference;
    PixelBox box;
    Criterion criterion;
    VectorPrice price;
    LogicWork& work;

    std::int64_t operator()(MotionVector vector) const {
        ++work.block_costs;
        work.pixel_operations += std::int64_t{box.width} * box.height;
        return kCostScale * block_distortion(current, reference, box, vector, criterion) +
               price.of_dx(vector.dx) + price.of_dy(vector.dy);
    }
};
}  // namespace

MotionClass motion_class(std::span<const std::optional<MotionVector>> neighbours) {
    int longest = 0;
    for (const std::optional<MotionVector>& vector : neighbours) {
        if (vector) longest = std::max(longest, (std::abs(vector->dx) + std::abs(vector->dy)) / 4);
    }
    return longest <= 1 ? MotionClass::low : longest == 2 ? MotionClass::medium : MotionClass::high;
}

void BlockSearcher::start_frame(const FrameTask& frame) {
    found_.clear();
    refiner_.start(*frame.references.front());
}

void BlockSearcher::search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) {
    work.memory_bits += task.memory_bits(settings_.range);
    const std::span<const BlockMotion> wanted = task.blocks(settings_.block);
    Partitioning& blocks = offers.emplace_back();
    blocks.reserve(wanted.size());
    for (BlockMotion block : wanted) {
        const PixelBox box = task.box(block);
        if (task.is_still(block)) {
            found_.set(box, {});
            blocks.push_back(block);
            continue;
        }
        work.hold_block(box);
        const BlockCost cost{
            task.current(),
            task.reference(block),
            box,
            settings_.criterion,
            settings_.vector_cost ? task.price(settings_.criterion, block, blocks) : VectorPrice{},
            work};
        const Candidate whole =
            find({box, {box, task.current().size(), settings_.range}, std::cref(cost)}, work);
        found_.set(box, whole.vector);
        const std::int64_t before = work.pixel_operations;
        block.vector = refiner_.refine(task.current(), box, whole, cost.price, work).vector;
        work.cycles += (work.pixel_operations - before) / kOperationsPerCycle;
        blocks.push_back(block);
    }
}

}  // namespace anamo::searches
