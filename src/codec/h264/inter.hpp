#pragma once
#include <vector>

#include "codec/h264/intra.hpp"
#include "codec/h264/pixels/compensation.hpp"

namespace anamo::h264 {

/// Its results last until the next call.
class InterCoder {
public:
    InterCoder(const Kernels& kernels, const ResidualCoder& residual, const Lagrangian& lagrangian)
        : kernels_{kernels}, residual_{residual}, lagrangian_{lagrangian} {}

    /// Koskinen's Eq. 5.1: the least luma SAD + lambda x the bits of type, references and vectors, the
    /// earlier on a tie. It is among `offers` and a mixture of them, in which each quarter is the best of
    /// those offers that are split in four.
    Motion choose_partitions(const Task& task, References references, std::span<const Motion> offers);

    /// Skipped if it comes to the same. Null if its levels cannot be coded.
    const Macroblock* as_given(const Task& task, References references, const Motion& motion);

    /// A zero vector and no residual: skipped, unless that would imply another vector.
    const Macroblock& repeat(const Task& task, References references);

    /// The least squared error + lambda x bits, the earlier on a tie, among skipping, `offers`, and each
    /// quarter's first vector in the first offer alone. With `still` cells, each keeps them still, and
    /// repeat() stands for skipping. `rival` receives its costs.
    const Macroblock& cheapest(const Task& task, References references, std::span<const Motion> offers,
                               std::uint16_t still, Rival& rival);

private:
    static void predict(const Task& task, References references, Macroblock& macroblock);
    /// One vector to the previous frame, and no residual.
    const Macroblock& uncoded(const Task& task, References references, MotionVector vector);
    /// Keeps `motion` as the best, if it beats `rival`.
    void consider(const Task& task, References references, const Motion& motion, Rival& rival);
    Cost rough_cost(const Task& task, const Pixels& prediction, int bits) const;

    const Kernels& kernels_;
    const ResidualCoder& residual_;
    const Lagrangian& lagrangian_;
    std::array<Macroblock, 2> trials_;
    int best_ = 0;
    std::vector<Motion> tried_;
    std::vector<std::pair<const Motion*, std::array<int, 4>>> quartered_;
};

}  // namespace anamo::h264
