#pragma once
#include <optional>
#include <vector>

#include "array/kernel/cell_band.hpp"
#include "array/kernel/group_bounds.hpp"
#include "array/kernel/memory_share.hpp"
#include "array/kernel/sampler.hpp"
#include "video/frame.hpp"

namespace anamo {

/// The kernel counts in units that make the ideal array's weights whole numbers, so that its ties stay ties.
struct KernelUnits {
    explicit KernelUnits(const Datapath& path);
    double per_group_code;  ///< Units in one code of a group's sum.
    double per_cost_code;
    Limits sum_limits;  ///< Where the second average saturates.
};

/// The kernel makes one curve of the rectifier, the squarer and the first average. This is its worst relative
/// error for the nominal circuit, at differences of 8 codes and more.
double fusion_error(const Datapath& path);

/// A die's coefficients for the kernel, made row by row as they are asked for.
class Die {
public:
    /// In bytes. Enough for 1080p, which takes 646 MiB.
    static constexpr std::size_t kMemoryBudget = std::size_t{672} << 20;

    /// Without an id, the nominal circuit. At most `band` rows are prepared at a time. Cells count as in
    /// the frame's Floorplan. The datapath must outlive the die.
    Die(const Datapath& path, std::optional<DieId> id, FrameSize frame, int band,
        std::size_t memory_budget = kMemoryBudget, bool has_defects = false);

    /// Makes the cells of rows `top` to `bottom`, as far as the array has them. A die that does not get the
    /// memory for all forgets the rows above.
    void prepare_rows(int top, int bottom);

    /// These hold the prepared rows. The first has a layer for each slot, and the second for each that can
    /// be a route's last.
    const CellBand<PixelCurve>& curves() const { return curves_; }
    const CellBand<RoughCurve>& rough_curves() const { return rough_curves_; }
    const CellBand<MatchCurve>& matches() const { return matches_; }
    static std::size_t rough_layer(Slot last);

    /// The D/As of a prepared row, indexed like its cells. Null if the array has none.
    const DacWeights* dacs(int y) const;

    /// A row of the frame store, indexed like the frame. Null if there is none.
    const PixelCurve* stored(int y);

    /// For the block whose top left pixel is (x, y). The rows that its routes cross must be prepared.
    const BlockCoefficients& block(int x, int y);

private:
    struct CellExtras {
        float rest;       ///< The match's output at no difference.
        float roughness;  ///< The most by which one of its rough curves is off.
    };

    void make_cells(int y);
    void make_curves(ChainSampler& sampler, const Chain& chain, CellRun run, PixelCurve* curves);
    void stick(const char* part, Area cell_area, CellRun run, PixelCurve* curves) const;
    void make_match(CellRun run);
    void make_rough_curves(CellRun run);
    std::vector<float> roughest_senders(int y) const;
    void find_bounds(int y, std::vector<BlockCoefficients>& blocks) const;
    void make_blocks(int y, std::vector<BlockCoefficients>& blocks);

    const Datapath& path_;
    std::optional<DieId> id_;
    FrameSize size_;
    bool has_defects_;
    bool uniform_;  ///< All rows are alike, so one serves.
    KernelUnits units_;
    GroupBounds bounds_;
    std::vector<Offset> senders_;  ///< Where last hops come from.
    PolynomialFit pixel_fit_;
    PolynomialFit match_fit_;
    PolynomialFit group_fit_;
    ChainSampler sampler_;
    std::array<ChainSampler::Rows, 2> samples_;
    ChainSampler::Rows fitted_;

    MemoryShare memory_;
    int band_;                  ///< The rows that the bands hold.
    int top_ = -kBorderCells;   ///< The first of them.
    int next_ = -kBorderCells;  ///< The first that is not made yet.
    CellBand<PixelCurve> curves_;
    CellBand<RoughCurve> rough_curves_;
    CellBand<MatchCurve> matches_;
    CellBand<CellExtras> extras_;
    std::vector<std::vector<BlockCoefficients>> blocks_;
    std::vector<std::vector<DacWeights>> dacs_;
    int store_width_;
    Area store_cell_;
    ChainSampler store_sampler_;
    std::vector<std::vector<PixelCurve>> store_;
};

}  // namespace anamo
