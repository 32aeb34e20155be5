#pragma once
#include <span>
#include <vector>

#include "array/kernel/route_curves.hpp"
#include "array/kernel/tile_codes.hpp"

namespace anamo {

/// One block's pixels in a batch of frames, and its costs, which are computed as they are asked for.
class BlockCosts {
public:
    /// The die and the curves must outlive it.
    BlockCosts(const Datapath& path, FrameSize size, Die& die, const RouteCurves& routes);

    /// What the kernel needs to know of that route.
    Arrival arrival_of(std::size_t route) const;

    /// The block's top left pixel is `corner`, and `origin` is its section's. The routes' curves are there
    /// for it, and the arrivals last as long as it does.
    void turn_to(Offset corner, Offset origin, std::span<const Arrival> arrivals);
    /// From the block's tile.
    void load(const TileCodes& batch);

    /// Computes those candidates' costs in the kernel's slice of frames from `lane` on.
    void find(std::span<const int> candidates, int lane);
    /// By candidate, in codes. Only what has been found since the last load means anything.
    std::span<const Lanes> found() const { return std::span{costs_}.first(job_.arrivals.size()); }
    /// Finds them all.
    std::span<const Lanes> all();

    /// Of the current block, as its memories give it.
    Lanes mean_level() const;

private:
    /// The reference pixels after some steps. Where all cells are alike, routes that take the same circuits
    /// share them.
    struct SentPlane {
        std::size_t before;  ///< The plane that it is made from. Plane 0 has the pixels as they are stored.
        Slot slot;
        bool last;

        bool operator==(const SentPlane&) const = default;
    };

    std::size_t plane_for(const Route& route);
    Lanes* place(std::vector<Lanes>& pixels, Offset at) const;
    void load_pixels(const TileCodes::Side& codes, bool current);

    const Datapath& path_;
    FrameSize size_;
    Die& die_;
    const RouteCurves& routes_;
    ArrayKernels kernels_ = array_kernels();
    int side_;
    int margin_;                                      ///< Of the pixels, to the block's left and above it.
    std::vector<std::vector<std::ptrdiff_t>> steps_;  ///< By route, as is the next.
    std::vector<std::size_t> planes_;
    std::vector<SentPlane> sent_;  ///< From plane 1 on.

    Offset corner_;
    Offset origin_;
    int lanes_ = 0;
    CostJob job_;
    std::vector<GroupJob> groups_;
    /// With no curve for the cells outside the window.
    std::vector<std::array<MatchCurve, 9>> partial_groups_;
    std::vector<Lanes> current_;
    std::vector<Lanes> reference_;  ///< Plane after plane.
    std::vector<Lanes> finer_;
    std::vector<Lanes> costs_;
    std::vector<int> everyone_;
    bool complete_ = false;
};

}  // namespace anamo
