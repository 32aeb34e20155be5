#include <fmt/core.h>

#include <algorithm>

#include "core/spelling.hpp"
#include "digital/readers.hpp"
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
    MaskMatcher(MaskKeys keys, const SearchSettings& settings, FrameSize padded)
        : TableMatcher{settings},
          keys_{std::move(keys)},
          columns_{padded.width / 16},
          masks_(padded.pixels() / 256),
          levels_(masks_.size()) {}

    void start_frame(const FrameTask& frame) override {
        TableMatcher::start_frame(frame);
        if (!frame.is_new) return;
        const std::int64_t step = std::min(frames_ / keys_.frames_per_mode, std::ssize(keys_.modes) - 1);
        is_settled_ = frames_ - step * keys_.frames_per_mode >= kSettlingFrames;
        mode_ = static_cast<int>(keys_.modes[step]);
        if (!keys_.edges) std::ranges::fill(masks_, regular_mask(mode_));
        ++frames_;
    }

private:
    CostUnit load(const MacroblockTask& task, LogicWork& work) override {
        const Square macroblock = square_of(task.box());
        const int index = task.row * columns_ + task.column;
        if (task.frame.is_new)
            keys_.edges ? follow_edges(task, *keys_.edges, index) : all_.add(32 * mode_, 32 * mode_);
        mask_ = &masks_[index];
        load_whole_pixels(task, *mask_, 8, work);
        if (keys_.edges && !task.frame.second_direction) {
            filtered_pixels_ += 256;
            work.filtered_pixels += 2 * 256;  // A gradient takes eight neighbours, and the unit four.
        }
        return {settings().criterion, kept_pixels(*mask_, macroblock) / 256.0};
    }

    void add_figures(LogicWork& work) const override {
        constexpr Energy kUnit{1};
        Energy spent;
        for (const StageEnergy& line : matching_energy(work, kUnit)) spent += line.energy;
        add_figure(work, "mask_pixels", ratio(all_.kept, all_.masks));
        add_figure(work, "relative_power_percent", 100 * (spent / (static_cast<double>(slots()) * kUnit)));
        if (settled_.masks == 0) return;
        add_figure(work, "settled_mask_pixels", ratio(settled_.kept, settled_.masks));
        add_figure(work, "settled_mask_error_percent",
                   100 * std::abs(ratio(settled_.kept, settled_.wanted) - 1));
    }

    /// The paper gives no watts, so the array with every element on is taken to be the common full search.
    std::vector<StageEnergy> matching_energy(const LogicWork& work, Energy per_operation) const override {
        const Energy per_gate = per_operation / kArrayGates;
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

    /// Makes a macroblock's mask, and moves its threshold for the next frame in which it is searched.
    void follow_edges(const MacroblockTask& task, const EdgeKeys& edges, int index) {
        const Square macroblock = square_of(task.box());
        masks_[index] = content_mask(gradients(task.current(), macroblock, edges.filter), levels_[index]);
        const int kept = kept_pixels(masks_[index], macroblock);
        // Eq. 24, with the count as a share of the macroblock: a raw count would only swing between limits.
        levels_[index] = std::clamp(levels_[index] + edges.gain * (kept - mode_) / 256, 0.0, 1.0);
        all_.add(kept, mode_);
        if (is_settled_) settled_.add(kept, mode_);
    }

    MaskKeys keys_;
    int columns_;
    int mode_ = 0;
    bool is_settled_ = false;
    std::vector<SampleMask> masks_;
    std::vector<double> levels_;  ///< Each macroblock's threshold. It starts at 0, which keeps every pixel.
    const SampleMask* mask_ = nullptr;
    std::int64_t frames_ = 0;
    std::int64_t filtered_pixels_ = 0;
    Tally all_;
    Tally settled_;
};

std::shared_ptr<const DigitalDesign> mask_design(Settings& settings, const SearchSettings& search,
                                                 const MaskKeys& keys) {
    std::vector<std::string> modes;
    modes.reserve(keys.modes.size());
    for (const std::int64_t mode : keys.modes) modes.push_back(std::to_string(mode));
    const std::string title = keys.edges
                                  ? fmt::format("content-based subsampling, {} of 256 pixels, {} filter",
                                                join(modes, " then "), keys.edges->filter_name)
                                  : fmt::format("subsampling, {} of 8 pixels", join(modes, " then "));
    return make_design(matcher_recipe(
        title + ", " + criterion_name(search.criterion), settings, search, kMacroblockArray,
        {"the common energy of an operation, shared out as in Cheng and Dung, Table 4",
         EnergyModel::kCommonTechnology, "vector costs, and the multipliers of SSD"},
        [=](FrameSize padded) { return std::make_unique<MaskMatcher>(keys, search, padded); }));
}
}  // namespace

void check_subsample(Settings& settings) { read_subsample_keys(settings); }
void check_csa(Settings& settings) { read_csa_keys(settings); }

std::shared_ptr<const DigitalDesign> read_subsample(Settings& settings, const SearchSettings& search,
                                                    const std::string& /*table*/) {
    return mask_design(settings, search, read_subsample_keys(settings));
}

std::shared_ptr<const DigitalDesign> read_csa(Settings& settings, const SearchSettings& search,
                                              const std::string& /*table*/) {
    return mask_design(settings, search, read_csa_keys(settings));
}

}  // namespace anamo::reduced
