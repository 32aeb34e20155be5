#pragma once
#include "digital/matching/refiner.hpp"
#include "digital/searcher.hpp"
#include "digital/searches/common/walk.hpp"

namespace anamo::searches {

/// MVFAST's (Koskinen, Eq. 2.13), by the longest city-block length among the neighbours' vectors: up to one
/// pixel, two, or more.
enum class MotionClass { low, medium, high };
MotionClass motion_class(std::span<const std::optional<MotionVector>> neighbours);

/// An engine that searches for one block at a time, of the search's size or as a guide gives them, and then
/// refines its vector if asked to.
class BlockSearcher : public Searcher {
public:
    BlockSearcher(const SearchSettings& settings, FrameSize padded)
        : settings_{settings}, found_{padded}, refiner_{settings} {}

    void start_frame(const FrameTask& frame) override;
    void search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) final;
    void skip(const MacroblockTask& task, LogicWork& /*work*/) final { found_.set(task.box(), {}); }

protected:
    struct Block {
        PixelBox box;
        Reach reach;
        Walk::Cost cost;  ///< Counts its operations.
    };
    /// The best whole-pixel candidate. It counts its cycles, and its reads of the reference.
    virtual Candidate find(const Block& block, LogicWork& work) = 0;

    /// In this frame.
    const VectorMap& found() const { return found_; }

    /// For a datapath that takes a row of 16 pixels in each cycle.
    static constexpr int kOperationsPerCycle = 16;

private:
    SearchSettings settings_;
    VectorMap found_;
    Refiner refiner_;
};

}  // namespace anamo::searches
