#pragma once
#include <optional>
#include <vector>

#include "array/kernel/group_bounds.hpp"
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
    /// Without an id, the nominal circuit. `size` is padded. The datapath must outlive the die.
    Die(const Datapath& path, std::optional<DieId> id, FrameSize size);

    /// Makes the cells of rows `top` to `bottom`, as far as the array has them. A die too large for its
    /// memory budget forgets the rows above.
    void prepare_rows(int top, int bottom);

    /// rows()[y][x] is the cell at (x, y), for prepared rows and from x = -kBorderCells.
    const CellCoefficients* const* rows() const;

    /// The D/As of a prepared row, indexed like its cells. Null if the array has none.
    const DacWeights* dacs(int y) const;

    /// For the block whose top left pixel is (x, y). The rows that its routes cross must be prepared.
    const BlockCoefficients& block(int x, int y);

private:
    void make_cells(int y, std::vector<CellCoefficients>& cells);
    void make_match(CellRun run, std::vector<CellCoefficients>& cells);
    void find_bounds(int y, std::vector<BlockCoefficients>& blocks) const;
    void make_blocks(int y, std::vector<BlockCoefficients>& blocks);

    const Datapath& path_;
    std::optional<DieId> id_;
    FrameSize size_;
    bool uniform_;  ///< All rows are alike, so one serves.
    KernelUnits units_;
    GroupBounds bounds_;
    PolynomialFit pixel_fit_;
    PolynomialFit match_fit_;
    PolynomialFit group_fit_;
    ChainSampler sampler_;
    std::array<ChainSampler::Rows, 2> samples_;
    ChainSampler::Rows fitted_;

    std::vector<std::vector<CellCoefficients>> cells_;
    std::vector<const CellCoefficients*> rows_;
    std::vector<std::vector<BlockCoefficients>> blocks_;
    std::vector<std::vector<DacWeights>> dacs_;
};

}  // namespace anamo
