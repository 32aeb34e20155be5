#pragma once
#include <memory>
#include <span>
#include <vector>

#include "array/kernel/die.hpp"
#include "motion/estimator.hpp"

namespace anamo {

/// Both corners are included.
struct Box {
    Offset first;
    Offset last;
};

/// The pixels of one tile after every hop but the last, for a batch of frames. Routes that start alike share
/// their planes.
class ShiftedPlanes {
public:
    static constexpr int kTileWidth = 16;
    static constexpr int kTileHeight = 16;

    ShiftedPlanes(const Datapath& path, FrameSize size);

    /// How far beyond a tile's cells its routes read.
    int reach() const { return reach_; }

    /// Only these routes' planes are computed from now on.
    void select(std::span<const std::size_t> routes);

    /// For the tile whose top left pixel is `corner`. There are at most kLanes pairs. Unless it is the first
    /// of its section's row, the last call was for the tile to its left and the same pairs: what they share
    /// is kept.
    void compute(Die& die, std::span<const FramePair> pairs, const Section& section, Offset corner);

    /// The current pixel, as its memory gives it, at a place in the frame.
    const Lanes* current(Offset at) const { return cell(kCurrent, at); }
    std::ptrdiff_t stride() const { return stride_; }
    /// From a cell's current pixel to the input of a route's last step.
    int input_of(std::size_t route) const { return inputs_[route]; }

private:
    /// plane[p] = slot in cell p, applied to parent[p + from].
    struct Node {
        std::size_t parent;
        Offset from;
        Slot slot;
        Box needed;  ///< Where it is read, from the cells that match.
        bool selected = true;
    };
    static constexpr std::size_t kReferencePixels = 0;
    static constexpr std::size_t kCurrentPixels = 1;
    static constexpr std::size_t kCurrent = 2;

    std::size_t node_for(std::size_t parent, Offset from, Slot slot, Offset at);
    Lanes* cell(std::size_t plane, Offset at) const;
    Box new_region(const Node& node) const;
    void load_pixels(Die& die, std::size_t plane, std::span<const FramePair> pairs);

    ArrayKernels kernels_ = array_kernels();
    FrameSize size_;
    Limits limits_;
    bool current_dac_;
    int reach_;
    std::ptrdiff_t stride_;
    std::ptrdiff_t plane_size_;
    std::vector<Node> nodes_;
    std::vector<int> inputs_;
    std::vector<std::size_t> last_planes_;  ///< By route.
    std::vector<Lanes> finer_;
    Section section_;
    std::unique_ptr<Lanes, void (*)(void*)> planes_;
    Offset corner_;
};

}  // namespace anamo
