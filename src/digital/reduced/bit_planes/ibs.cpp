#include <fmt/core.h>

#include <algorithm>

#include "digital/readers.hpp"
#include "digital/reduced/bit_planes/filters.hpp"
#include "digital/reduced/frame_cache.hpp"
#include "digital/reduced/table_matcher.hpp"

namespace anamo::reduced {
namespace {
// Wang, section 4.6.2: measured with 1 to 8 iterations, for CIF at 30 frames/s and 32 x 32 candidates.
constexpr std::array kMeasuredPower{Power{4.21e-3},  Power{7.22e-3},  Power{11.45e-3}, Power{14.31e-3},
                                    Power{16.29e-3}, Power{19.04e-3}, Power{23.04e-3}, Power{27.50e-3}};
constexpr double kPublishedSlots = 32.0 * 32 * 256;

struct IbsKeys {
    int iterations;
    bool adaptive;
    std::vector<std::int64_t> thresholds;
    double sad_per_bit;
    Power power;  ///< With eight iterations; the other measurements scale with it.
};

IbsKeys read_ibs_keys(Settings& settings) {
    IbsKeys keys{static_cast<int>(settings.integer("digital.ibs.iterations", 4, 1, 8)),
                 settings.flag("digital.ibs.adaptive", false),
                 settings.integers("digital.ibs.thresholds", {4, 8, 16}, 0, 4096), read_sad_per_bit(settings),
                 settings.quantity("digital.ibs.power", kMeasuredPower.back(), Power{1e-9}, Power{10})};
    if (keys.thresholds.empty() || keys.thresholds.size() > 7 ||
        !std::is_sorted(keys.thresholds.begin(), keys.thresholds.end())) {
        settings.refuse("digital.ibs.thresholds",
                        "must be one to seven values in rising order, as [4, 8, 16]");
    }
    return keys;
}

class IterativeSearch final : public TableMatcher {
public:
    IterativeSearch(IbsKeys keys, const SearchSettings& settings, FrameSize padded)
        : TableMatcher{settings},
          keys_{std::move(keys)},
          columns_{padded.width / 16},
          vectors_(padded.pixels() / 256) {}

    void start_frame(const FrameTask& frame) override {
        TableMatcher::start_frame(frame);
        const auto make = [this](const Plane& plane) { return filtered_bit_planes(plane, keys_.iterations); };
        reference_ = cache_.get(*frame.references.front(), make);
        current_ = cache_.get(*frame.current, make);
    }

    /// The next frame may refer to it, so its planes are made all the same.
    void skip(const MacroblockTask& task, LogicWork& work) override {
        vectors_[task.row * columns_ + task.column] = {};
        preprocess(task, work);
    }

private:
    CostUnit load(const MacroblockTask& task, LogicWork& work) override {
        const int column = task.column;
        const int row = task.row;
        const int buffered = iterations_;
        iterations_ = keys_.adaptive ? iterations_for(column, row) : keys_.iterations;
        SampleMask mask{.counts_bits = true};
        mask.keep.fill(static_cast<std::uint8_t>((1 << iterations_) - 1));
        table().fill(*current_, *reference_, column, row, &mask);
        if (keys_.adaptive)
            vectors_[row * columns_ + column] = table().best(square_of(task.box()), {}).vector;
        preprocess(task, work);
        count(task, buffered, work);
        return {Criterion::sad, iterations_ / keys_.sad_per_bit};
    }

    Candidate best(Square block, const VectorPrice& price, LogicWork& work) override {
        const std::int64_t before = slots();
        const Candidate found = TableMatcher::best(block, price, work);
        slots_by_iterations_[iterations_ - 1] += slots() - before;
        return found;
    }

    void add_figures(LogicWork& work) const override {
        add_figure(work, "mean_iterations", ratio(all_iterations_, macroblocks_));
    }

    std::vector<StageEnergy> matching_energy(const LogicWork& /*work*/,
                                             Energy /*per_operation*/) const override {
        Energy spent;
        for (std::size_t i = 0; i < kMeasuredPower.size(); ++i) {
            spent += static_cast<double>(slots_by_iterations_[i]) / kPublishedSlots *
                     (kMeasuredPower[i] / kCifMacroblockRate);
        }
        return {{"block_matching", spent * (keys_.power / kMeasuredPower.back())}};
    }

    int operations(Square block) const override { return block.side * block.side * iterations_; }

    /// Eqs. 4.3 and 4.4, with the left neighbour that the text names. One that is missing adds nothing.
    int iterations_for(int column, int row) const {
        int deviation = 0;  // In eighths of a pixel: vectors are in quarters, and the sum is halved.
        if (row > 0) {
            const MotionVector* top = &vectors_[(row - 1) * columns_ + column];
            const auto from_top = [top](MotionVector other) {
                return std::abs(top->dx - other.dx) + std::abs(top->dy - other.dy);
            };
            if (column + 1 < columns_) deviation += from_top(top[1]);
            if (column > 0) deviation += from_top(top[columns_ - 1]);
        }
        const auto reached =
            std::count_if(keys_.thresholds.begin(), keys_.thresholds.end(),
                          [&](std::int64_t threshold) { return deviation >= 8 * threshold; });
        return std::min(keys_.iterations, 1 + static_cast<int>(reached));
    }

    /// The preprocessor reads each pixel once (Table 4.5).
    void preprocess(const MacroblockTask& task, LogicWork& work) const {
        work.filtered_pixels += keys_.iterations * task.own_bits() / 8;
        work.memory_bits += task.own_bits();
    }

    /// The chip holds `buffered` planes of the last window.
    void count(const MacroblockTask& task, int buffered, LogicWork& work) {
        ++macroblocks_;
        all_iterations_ += iterations_;
        const int range = settings().range;
        // The window is searched in regions of 8 x 8 candidates, each a line in a cycle.
        const int regions = (2 * range + 8) / 8;
        work.cycles += regions * regions * 8 * iterations_;
        work.buffer_bits += iterations_ * task.swept_pixels(range);

        const int shared = std::min(buffered, iterations_);
        work.memory_bits += shared * task.new_window_pixels(range) +
                            (iterations_ - shared) * task.window_pixels(range) +
                            std::int64_t{256} * iterations_;
    }

    IbsKeys keys_;
    int columns_;
    FrameCache<Plane> cache_;
    std::shared_ptr<const Plane> current_;
    std::shared_ptr<const Plane> reference_;
    std::vector<MotionVector> vectors_;  ///< Each macroblock's best 16x16 match.
    int iterations_ = 1;
    std::int64_t macroblocks_ = 0;
    std::int64_t all_iterations_ = 0;
    std::array<std::int64_t, 8> slots_by_iterations_{};
};
}  // namespace

void check_ibs(Settings& settings) { read_ibs_keys(settings); }

std::shared_ptr<const DigitalDesign> read_ibs(Settings& settings, const SearchSettings& search,
                                              const std::string& table) {
    check_original_reference(settings, search, table, "ibs");
    const IbsKeys keys = read_ibs_keys(settings);
    return make_design(matcher_recipe(
        fmt::format("iterative binary search, {}{} of 8 planes", keys.adaptive ? "up to " : "",
                    keys.iterations),
        settings, search, {.lanes = 8 * 256, .slides = true, .bits = keys.iterations, .counts_bits = true},
        {"Wang, section 4.6.2", EnergyModel::kCommonTechnology, "the filters that make the bit planes"},
        [=](FrameSize padded) { return std::make_unique<IterativeSearch>(keys, search, padded); }));
}

}  // namespace anamo::reduced
