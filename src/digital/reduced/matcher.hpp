#pragma once
#include "digital/matching/refiner.hpp"
#include "digital/searcher.hpp"

namespace anamo::reduced {

/// How an engine's cost compares with the distortion of whole pixels, which lambda is meant for.
struct CostUnit {
    Criterion criterion;
    double per_distortion;
};

/// An engine that finds whole-pixel vectors by a cost of its own. This adds the choice of block size, vector
/// costs in that unit, and refinement.
class Matcher : public Searcher {
public:
    /// With `both_sizes` and 8x8 blocks, it weighs one 16x16 vector against the four.
    Matcher(const SearchSettings& settings, bool both_sizes)
        : settings_{settings}, both_sizes_{both_sizes && settings.block == 8}, refiner_{settings} {}

    void start_frame(const FrameTask& frame) override { refiner_.start(*frame.references.front()); }
    void search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) final;
    void complete(LogicWork& work, std::int64_t macroblocks) const final;
    std::vector<StageEnergy> energy(const LogicWork& work, Energy per_operation) const final;

protected:
    virtual CostUnit load(const MacroblockTask& task, LogicWork& work) = 0;
    /// For the loaded macroblock or one of its 8x8 blocks. If both sizes are asked for, 16x16 comes first.
    virtual Candidate best(Square block, const VectorPrice& price, LogicWork& work) = 0;

    /// In both, `work` is without the refinement.
    virtual void add_figures(LogicWork& work) const = 0;
    virtual std::vector<StageEnergy> matching_energy(const LogicWork& work, Energy per_operation) const = 0;

    const SearchSettings& settings() const { return settings_; }

private:
    std::int64_t add_blocks(const MacroblockTask& task, int side, CostUnit unit, Partitioning& found,
                            LogicWork& work);
    void refine(const MacroblockTask& task, Partitioning& blocks);

    SearchSettings settings_;
    bool both_sizes_;
    Refiner refiner_;
    LogicWork refinement_;
};

/// The recipe of a Matcher. Its title is `name` and the block size.
Recipe matcher_recipe(const std::string& name, Settings& settings, const SearchSettings& search,
                      MatchingArray matching, Chip chip,
                      std::function<std::unique_ptr<Searcher>(FrameSize padded)> make_matcher,
                      bool both_sizes = false);

/// Refuses the reconstructed reference, for a chip that keeps only the bits that it made of each frame.
void check_original_reference(Settings& settings, const SearchSettings& search, const std::string& table,
                              const std::string& engine);

/// Reads digital.sad_per_bit: the absolute difference that one differing bit stands for.
double read_sad_per_bit(Settings& settings);

inline Square square_of(PixelBox box) { return {box.x, box.y, box.width}; }

/// Macroblocks a second of CIF at 30 frames/s, where the chips' powers were published.
inline constexpr Frequency kCifMacroblockRate{22.0 * 18 * 30};

}  // namespace anamo::reduced
