#include <fmt/core.h>

#include <algorithm>

#include "core/spelling.hpp"
#include "digital/reduced/engines.hpp"
#include "digital/reduced/subsample/masks.hpp"
#include "digital/reduced/table_matcher.hpp"

namespace anamo::reduced {
namespace {
// Cheng and Dung, Table 4. A unit's power goes with its gates and the cycles in which they switch.
constexpr double kMaskedGates = 117'760;
constexpr double kAlwaysOnGates = 58'708 + 44'640 + 1'800;
constexpr double kEdgeGates = 17'121;
constexpr double kArrayGates = kMaskedGates + kAlwaysOnGates;

/// The paper gives its controller this long to reach a target.
constexpr int kSettlingFrames = 10;

struct EdgeKeys {
    std::string filter_name;
    GradientFilter filter;
    double gain;
};

struct MaskKeys {
    std::vector<std::int64_t> modes;  ///< Pixels of 8 for a regular mask, of 256 with edges.
    std::int64_t frames_per_mode;
    std::optional<EdgeKeys> edges;
};

MaskKeys read_modes(Settings& settings, const std::string& engine, const std::string& name, int least,
                    int most) {
    const std::string table = "digital." + engine + ".";
    MaskKeys keys{settings.integers(table + name, {most / 2}, least, most),
                  settings.integer(table + "frames_per_mode", 40, 1, 1'000'000), std::nullopt};
    if (keys.modes.empty()) settings.refuse(table + name, "needs at least one value");
    return keys;
}

MaskKeys read_subsample_keys(Settings& settings) { return read_modes(settings, "subsample", "keep", 1, 8); }

MaskKeys read_csa_keys(Settings& settings) {
    MaskKeys keys = read_modes(settings, "csa", "pixels", 64, 256);
    const std::string name =
        settings.choice("digital.csa.filter", "high_pass", {"high_pass", "sobel", "morphological"});
    const GradientFilter filter = name == "high_pass" ? GradientFilter::high_pass
                                  : name == "sobel"   ? GradientFilter::sobel
                                                      : GradientFilter::morphological;
    keys.edges = {name, filter, settings.number("digital.csa.gain", 0.3, 0.001, 10)};
    return keys;
}

class MaskMatcher final : public TableMatcher {
public:
    MaskMatcher(MaskKeys keys, const SearchSettings& settings, Energy per_operation, FrameSize padded)
        : TableMatcher{settings, padded},
          keys_{std::move(keys)},
          per_operation_{per_operation},
          masks_(padded.pixels() / 256),
          levels_(masks_.size()) {}

    void start(const Search& search) override {
        TableMatcher::start(search);
        if (search.new_frame) make_masks(*search.current);
    }

    CostUnit load(Square macroblock, Activity& work) override {
        mask_ = &masks_[macroblock.y / 16 * (padded().width / 16) + macroblock.x / 16];
        load_whole_pixels(macroblock, *mask_, work);
        if (keys_.edges && !search().second_direction) filtered_pixels_ += 256;
        return {settings().criterion, kept_pixels(*mask_, macroblock) / 256.0};
    }

    std::vector<EngineFigure> figures(const Activity& work) const override {
        Energy spent;
        for (const StageEnergy& line : energy(work)) spent += line.energy;
        std::vector<EngineFigure> figures{
            {"mask_pixels", ratio(all_.kept, all_.masks)},
            {"relative_power_percent", 100 * (spent / (static_cast<double>(slots()) * per_operation_))}};
        if (keys_.edges && settled_.masks > 0) {
            figures.insert(figures.end(), {{"settled_mask_pixels", ratio(settled_.kept, settled_.masks)},
                                           {"settled_mask_error_percent",
                                            100 * std::abs(ratio(settled_.kept, settled_.wanted) - 1)}});
        }
        return figures;
    }

    /// The paper gives no watts, so the array with every element on is taken to be the common full search.
    std::vector<StageEnergy> energy(const Activity& work) const override {
        const Energy per_gate = per_operation_ / kArrayGates;
        std::vector<StageEnergy> spent{
            {"block_matching", static_cast<double>(work.pixel_operations) * kMaskedGates * per_gate},
            {"registers", static_cast<double>(slots()) * kAlwaysOnGates * per_gate}};
        // The array does 256 operations in a cycle, the edge unit one.
        if (keys_.edges) {
            spent.push_back(
                {"edge_extraction", static_cast<double>(filtered_pixels_) * 256 * kEdgeGates * per_gate});
        }
        return spent;
    }

private:
    struct Tally {
        std::int64_t masks = 0;
        std::int64_t kept = 0;
        std::int64_t wanted = 0;

        void add(int pixels, int target) {
            ++masks;
            kept += pixels;
            wanted += target;
        }
    };

    int operations(Square block) const override { return kept_pixels(*mask_, block); }

    void make_masks(const Plane& current) {
        const std::int64_t step = std::min(frames_ / keys_.frames_per_mode, std::ssize(keys_.modes) - 1);
        const bool settled = frames_ - step * keys_.frames_per_mode >= kSettlingFrames;
        const int mode = static_cast<int>(keys_.modes[step]);
        ++frames_;
        if (!keys_.edges) {
            std::fill(masks_.begin(), masks_.end(), regular_mask(mode));
            for (std::size_t i = 0; i < masks_.size(); ++i) all_.add(32 * mode, 32 * mode);
            return;
        }
        const int columns = padded().width / 16;
        for (int i = 0; i < std::ssize(masks_); ++i) {
            const Square macroblock{i % columns * 16, i / columns * 16, 16};
            masks_[i] = content_mask(gradients(current, macroblock, keys_.edges->filter), levels_[i]);
            const int kept = kept_pixels(masks_[i], macroblock);
            // Eq. 24, with the count as a share of the macroblock: a raw count would only swing between
            // limits.
            levels_[i] = std::clamp(levels_[i] + keys_.edges->gain * (kept - mode) / 256, 0.0, 1.0);
            all_.add(kept, mode);
            if (settled) settled_.add(kept, mode);
        }
    }

    MaskKeys keys_;
    Energy per_operation_;
    std::vector<SampleMask> masks_;
    std::vector<double> levels_;  ///< Each macroblock's threshold. It starts at 0, which keeps every pixel.
    const SampleMask* mask_ = nullptr;
    std::int64_t frames_ = 0;
    std::int64_t filtered_pixels_ = 0;
    Tally all_;
    Tally settled_;
};

std::shared_ptr<const DigitalDesign> design(Settings& settings, const SearchSettings& search,
                                            const MaskKeys& keys) {
    std::vector<std::string> modes;
    modes.reserve(keys.modes.size());
    for (const std::int64_t mode : keys.modes) modes.push_back(std::to_string(mode));
    const std::string title = keys.edges
                                  ? fmt::format("content-based subsampling, {} of 256 pixels, {} filter",
                                                join(modes, " then "), keys.edges->filter_name)
                                  : fmt::format("subsampling, {} of 8 pixels", join(modes, " then "));
    const EnergyModel energy{settings};
    return make_design({title + ", " + criterion_name(search.criterion), search, false, energy,
                        Chip{"the common energy of an operation, shared out as in Cheng and Dung, Table 4",
                             EnergyModel::kCommonTechnology, "vector costs, and the multipliers of SSD"},
                        [=](FrameSize padded) {
                            return std::make_unique<MaskMatcher>(keys, search, energy.per_operation(),
                                                                 padded);
                        }});
}
}  // namespace

void check_subsample(Settings& settings) { read_subsample_keys(settings); }
void check_csa(Settings& settings) { read_csa_keys(settings); }

std::shared_ptr<const DigitalDesign> read_subsample(Settings& settings, const SearchSettings& search,
                                                    const std::string& table) {
    check_block(settings, search, table, "subsample");
    return design(settings, search, read_subsample_keys(settings));
}

std::shared_ptr<const DigitalDesign> read_csa(Settings& settings, const SearchSettings& search,
                                              const std::string& table) {
    check_block(settings, search, table, "csa");
    return design(settings, search, read_csa_keys(settings));
}

}  // namespace anamo::reduced
