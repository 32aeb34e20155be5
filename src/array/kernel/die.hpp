#pragma once
#include <optional>
#include <vector>

#include "array/kernel/cell_band.hpp"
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

/// Whether its dies differ.
bool has_spread(const Datapath& path);
/// Where shifted pixels saturate.
Limits pixel_limits(const Datapath& path);
/// What the trim adds to the current pixel, besides its gain.
float trim_shift(const Datapath& path, const Route& route);

/// The kernel makes one curve of the rectifier, the squarer and the first average. This is its worst relative
/// error for the nominal circuit, at differences of 8 codes and more.
double fusion_error(const Datapath& path);

/// A die's coefficients for the kernel, made row by row as they are asked for.
class Die {
public:
    /// In bytes. Enough for 1080p, which takes 574 MiB.
    static constexpr std::size_t kMemoryBudget = std::size_t{600} << 20;

    /// Without an id, the nominal circuit. At most `band` rows are prepared at a time. Cells count as in
    /// the frame's Floorplan. The datapath must outlive the die.
    Die(const Datapath& path, std::optional<DieId> id, FrameSize frame, int band,
        std::size_t memory_budget = kMemoryBudget, bool has_defects = false);

    /// Makes the cells of rows `top` to `bottom`, as far as the array has them. A die that does not get the
    /// memory for all forgets the rows above.
    void prepare_rows(int top, int bottom);

    FrameSize size() const { return size_; }
    /// Whether all its cells are alike.
    bool uniform() const { return uniform_; }
    CostModel cost_model() const { return cost_model_; }

    /// From that cell on, in the prepared rows.
    CellCurves curves(Slot slot, Offset cell) const;
    /// From a cell's first curve to that step's.
    std::ptrdiff_t distance_to(const Step& step) const;
    const CellBand<MatchCurve>& matches() const { return matches_; }
    /// Along one prepared row, if the array has D/As.
    const DacCurve* dacs(Offset cell) const { return &dacs_[cell.y + kBorderCells][cell.x + kBorderCells]; }
    /// Along one row of the frame store, which is indexed like the frame.
    CellCurves stored(Offset pixel);

    /// For the block whose top left pixel is (x, y). The rows that its routes cross must be prepared.
    const BlockCoefficients& block(int x, int y);

private:
    void make_cells(int y);
    /// Each power's coefficients follow those of the one before.
    void make_curves(ChainSampler& sampler, const Chain& chain, CellRun run, float* curves);
    void stick(const char* part, Area cell_area, CellRun run, float* curves) const;
    void make_match(CellRun run);
    void make_dacs(int y);
    void make_blocks(int y, std::vector<BlockCoefficients>& blocks);

    const Datapath& path_;
    std::optional<DieId> id_;
    FrameSize size_;
    bool has_defects_;
    bool uniform_;  ///< All rows are alike, so one serves.
    CostModel cost_model_;
    KernelUnits units_;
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
    CellBand<float> curves_;    ///< A layer for each power of each slot.
    CellBand<MatchCurve> matches_;
    CellBand<float> rests_;  ///< The match's output at no difference.
    std::vector<std::vector<BlockCoefficients>> blocks_;
    std::vector<std::vector<DacCurve>> dacs_;
    int store_width_;
    Area store_cell_;
    ChainSampler store_sampler_;
    std::vector<std::vector<float>> store_;
};

}  // namespace anamo
