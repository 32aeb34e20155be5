#pragma once
#include <span>
#include <vector>

#include "array/kernel/die.hpp"

namespace anamo {

/// Both corners are included.
struct Box {
    Offset first;
    Offset last;
};

/// For the cells of one tile, the cubic that stands for each whole route. A few grey levels are sent through
/// the die's circuits. Routes that start alike share those steps, and those that differ only in the direction
/// of their last hop share their curves.
class RouteCurves {
public:
    static constexpr int kTileWidth = 64;
    static constexpr int kTileHeight = 16;

    explicit RouteCurves(const Datapath& path);

    /// How far beyond a tile's cells its routes read.
    int reach() const { return reach_; }

    /// Only these routes' curves are computed from now on.
    void select(std::span<const std::size_t> routes);

    /// The tile is in the die's cells, and its rows are prepared.
    void compute(const Die& die, PixelBox tile);

    const RouteCurve* at(Offset cell) const { return curves_.data() + place_of(cell); }
    std::ptrdiff_t stride() const { return stride_; }
    /// From there to the curve of that route into the cell.
    std::ptrdiff_t distance_to(std::size_t route) const;

private:
    /// In cell p, it is its slot's circuit applied to its parent's value in cell p + from.
    struct Node {
        std::optional<std::size_t> parent;
        Offset from;
        Slot slot;
        Box needed;                ///< Where it is read, from the cells that match.
        std::ptrdiff_t start = 0;  ///< Of its values, less the rows that it does not need.
        bool last = false;
        float shift = 0;
        bool selected = true;
    };

    std::size_t node_for(std::optional<std::size_t> parent, Offset from, const Step& step);
    std::ptrdiff_t place_of(Offset cell) const;
    float* values_of(const Node& node, Offset cell);

    const Datapath& path_;
    ArrayKernels kernels_ = array_kernels();
    RouteFit fit_;
    int reach_;
    std::ptrdiff_t stride_;
    std::vector<Node> nodes_;
    std::vector<std::size_t> last_nodes_;  ///< By route.
    std::vector<RouteCurve> curves_;
    Offset corner_;
};

}  // namespace anamo
