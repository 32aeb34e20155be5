#pragma once
#include <functional>
#include <memory>
#include <string>

#include "digital/candidate.hpp"
#include "digital/energy.hpp"
#include "digital/engines.hpp"

/// Engines that save power by matching fewer pixels, or fewer bits of each.
namespace anamo::reduced {

/// One frame against one of its references.
struct Search {
    const Plane* current = nullptr;
    const Plane* reference = nullptr;
    bool new_frame = true;          ///< False where the same frame comes again, for another QP or direction.
    bool second_direction = false;  ///< Of a B frame, which the chip has already loaded for the first.
};

/// How an engine's cost compares with the distortion of whole pixels, which lambda is meant for.
struct CostUnit {
    Criterion criterion;
    double per_distortion;
};

/// What sets one engine apart: how it finds whole-pixel vectors, and what that takes.
class Matcher {
public:
    virtual ~Matcher() = default;

    virtual void start(const Search& search) = 0;
    /// Macroblocks come in raster order.
    virtual CostUnit load(Square macroblock, Activity& work) = 0;
    /// For the loaded macroblock or one of its 8x8 blocks. If both sizes are asked for, 16x16 comes first.
    virtual Candidate best(Square block, const VectorPrice& price, Activity& work) = 0;

    /// `work` is what the two functions above have counted, on one frame or more.
    virtual std::vector<EngineFigure> figures(const Activity& work) const = 0;
    virtual std::vector<StageEnergy> energy(const Activity& work) const = 0;
};

struct Recipe {
    std::string title;
    SearchSettings search;
    bool both_sizes = false;  ///< With 8x8 blocks, weigh one 16x16 vector against the four.
    EnergyModel energy;
    Chip chip;
    std::function<std::unique_ptr<Matcher>(FrameSize padded)> make_matcher;
};

/// Adds what all these engines share: both kinds of loop, vector costs, and fractional refinement.
std::shared_ptr<const DigitalDesign> make_design(Recipe recipe);

/// Refuses any block size but 8 and 16.
void check_block(Settings& settings, const SearchSettings& search, const std::string& table,
                 const std::string& engine);
/// Refuses the reconstructed reference, for a chip that keeps only the bits that it made of each frame.
void check_original_reference(Settings& settings, const SearchSettings& search, const std::string& table,
                              const std::string& engine);

/// Reads digital.ENGINE.sad_per_bit: the absolute difference that one differing bit stands for.
double read_sad_per_bit(Settings& settings, const std::string& engine);

inline double ratio(std::int64_t part, std::int64_t whole) {
    return static_cast<double>(part) / static_cast<double>(whole);
}

/// Macroblocks a second of CIF at 30 frames/s, where the chips' powers were published.
inline constexpr Frequency kCifMacroblockRate{22.0 * 18 * 30};

}  // namespace anamo::reduced
