#pragma once
#include <functional>

#include "digital/candidate.hpp"
#include "digital/energy.hpp"
#include "digital/engines.hpp"
#include "motion/interpolation.hpp"

namespace anamo::searches {

/// One macroblock to find vectors for.
struct Task {
    const Plane& current;
    std::span<const Plane* const> references;  ///< The latest first.
    int x;                                     ///< Of its corner, in pixels.
    int y;
    const MacroblockQuery* query;  ///< Null outside an encoder's loop.

    PixelBox box(const BlockMotion& block) const {
        return {x + block.x, y + block.y, block.width, block.height};
    }
    const Plane& reference(const BlockMotion& block) const { return *references[-1 - block.reference]; }
    /// For `block` after the macroblock's `earlier` blocks. Without an encoder, vectors are free.
    VectorPrice price(Criterion criterion, const BlockMotion& block,
                      std::span<const BlockMotion> earlier) const {
        if (query == nullptr) return {};
        return {*query, criterion, query->coding.predictor(block, earlier)};
    }
};

/// What sets one engine apart.
class Searcher {
public:
    virtual ~Searcher() = default;

    /// `follows` says whether this frame comes straight after the last one.
    virtual void start_frame(bool /*follows*/) {}
    /// Macroblocks come in raster order. `offers` is empty; the engine's own choice goes first. The searcher
    /// counts block costs, operations and cycles.
    virtual void search(const Task& task, std::vector<Partitioning>& offers, Activity& work) = 0;
    /// `work` covers `macroblocks`, which is not zero.
    virtual std::vector<EngineFigure> figures(const Activity& work, std::int64_t macroblocks) const = 0;
};

/// The energy of an engine that is calibrated to its own hardware.
struct CycleEnergy {
    Chip chip;
    Energy per_cycle;
};

struct Recipe {
    std::string title;  ///< The start of the description.
    SearchSettings search;
    bool closed_loop;
    EnergyModel energy;
    std::function<std::unique_ptr<Searcher>(FrameSize padded)> make_searcher;
    int references = 1;  ///< The most that it searches.
    std::optional<CycleEnergy> own_energy{};
};

/// Adds what all these engines share: both kinds of loop, memory traffic and power.
std::shared_ptr<const DigitalDesign> make_design(Recipe recipe);

/// For hardware that computes nothing else. It takes SAD where the criterion is left out, and refuses SSD.
SearchSettings with_sad(Settings& settings, SearchSettings search, const std::string& table,
                        const std::string& engine);
void refuse_b_frames(Settings& settings, const SearchSettings& search, const std::string& engine);

/// Out of line, since g++ 12 warns falsely of array bounds where a long name is pushed in braces.
void add_figure(std::vector<EngineFigure>& figures, const std::string& name, double value);

inline double ratio(std::int64_t part, std::int64_t whole) {
    return static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace anamo::searches
