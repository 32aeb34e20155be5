#pragma once
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "motion/field.hpp"
#include "motion/guide.hpp"
#include "motion/power.hpp"
#include "video/frame.hpp"

namespace anamo {

/// Something that only some engines measure, over the frames so far: a mean or a share, never a sum, so that
/// it can be averaged over QPs and clips.
struct EngineFigure {
    std::string name;  ///< In snake_case, ending in its unit: "early_termination_percent".
    double value = 0;
};

/// The work that an estimator has done so far.
struct Activity {
    std::int64_t frames = 0;
    std::int64_t block_costs = 0;
    std::int64_t pixel_operations = 0;
    std::int64_t memory_bits = 0;  ///< Read from frame memory.
    std::int64_t cycles = 0;
    std::vector<EngineFigure> figures{};
    /// By the logic that chooses an array's candidates.
    std::int64_t schedule_sums = 0;
    std::int64_t schedule_comparisons = 0;
};

/// One estimator serves one pass over one clip, on one thread.
class Estimator {
public:
    virtual ~Estimator() = default;
    virtual Activity activity() const = 0;
    /// Nothing for a design that has no power model, such as ideal cells.
    virtual std::optional<PowerBudget> power(Frequency frame_rate) const = 0;
};

struct FramePair {
    const Frame* current;
    const Frame* reference;
    int index;  ///< Of the current frame in its clip.
    const Guide* guide = nullptr;
    bool second_direction = false;  ///< Of a B frame, whose first direction is the pair before.
    /// What analog circuits get in place of the two frames, where a sensor stands before them.
    const Frame* raw_current = nullptr;
    const Frame* raw_reference = nullptr;
};

/// Needs nothing from the encoder but, if it searches the reconstruction, the reference frame.
class OpenLoopEstimator : public Estimator {
public:
    /// Batches of this many pairs, or a multiple, run fastest. Results never depend on the batching.
    static constexpr int kBatch = 16;

    /// One field per pair. Pairs need not be consecutive: the same frame may come once for each QP.
    virtual std::vector<MotionField> estimate(std::span<const FramePair> pairs) = 0;
};

/// What the codec would spend on a macroblock's vectors, given its neighbours as they were coded.
class VectorCoding {
public:
    virtual ~VectorCoding() = default;
    /// The predictor for `block`'s rectangle, if the macroblock's earlier blocks are `earlier`.
    virtual MotionVector predictor(const BlockMotion& block, std::span<const BlockMotion> earlier) const = 0;
    /// Bits for one component's difference from the predictor, in quarter pixels.
    virtual int component_bits(int difference) const = 0;
};

struct MacroblockQuery {
    int column;
    int row;
    const Frame& current;
    std::span<const Frame* const> originals;        ///< Earlier frames, the latest first.
    std::span<const Frame* const> reconstructions;  ///< The same frames as the decoder has them.
    double lambda;                                  ///< Squared error per bit; for SAD take its root.
    const VectorCoding& coding;
    const MacroblockGuide* guide = nullptr;
};

/// Called by the encoder for each macroblock of a predicted frame, in raster order.
class ClosedLoopEstimator : public Estimator {
public:
    /// Replaces `offers` with one or more partitionings, the estimator's own choice first.
    virtual void search(const MacroblockQuery& query, std::vector<Partitioning>& offers) = 0;
};

}  // namespace anamo
