// Li and Leong's processors, which find the vectors of all 41 blocks in one search.
#include <fmt/core.h>

#include <utility>

#include "digital/readers.hpp"
#include "digital/searches/common/modes.hpp"
#include "digital/searches/common/requirements.hpp"
#include "digital/searches/vbs/architectures.hpp"
#include "digital/searches/vbs/bit_serial.hpp"

namespace anamo::searches {
namespace {
enum class Start { sequential, zero, predicted };

struct VbsKeys {
    Architecture architecture;
    bool three_step;
    bool even_window;
    Start start;
    Energy per_cycle;

    bool serial() const { return architecture.kind == Architecture::Kind::bit_serial; }
};

VbsKeys read_vbs_keys(Settings& settings) {
    std::vector<std::string> names;
    names.reserve(kArchitectures.size());
    for (const Architecture& each : kArchitectures) names.emplace_back(each.name);
    const std::string name = settings.choice("digital.vbs.architecture", "sa1d", names);
    const Architecture& architecture =
        kArchitectures[std::find(names.begin(), names.end(), name) - names.begin()];
    const std::string start =
        settings.choice("digital.vbs.start", "predicted", {"sequential", "zero", "predicted"});
    return {architecture, settings.choice("digital.vbs.search", "full", {"full", "tss"}) == "tss",
            settings.flag("digital.vbs.even_window", false),
            start == "sequential" ? Start::sequential
            : start == "zero"     ? Start::zero
                                  : Start::predicted,
            settings.quantity("digital.vbs.energy_per_cycle", architecture.power / architecture.clock,
                              Energy{1e-18}, Energy{1e-3})};
}

/// The search of one macroblock, and what it took.
class MacroblockScan {
public:
    MacroblockScan(const MacroblockTask& task, const SearchSettings& search, const VbsKeys& keys)
        : keys_{keys},
          minima_{task, 0, search.vector_cost ? task.price(Criterion::sad, {}, {}) : VectorPrice{}} {
        Reach reach =
            Reach::of_any(task.box(), keys.three_step ? 16 : 4, task.current().size(), search.range);
        if (keys.even_window) {
            reach.right = std::min(reach.right, search.range - 1);
            reach.bottom = std::min(reach.bottom, search.range - 1);
        }
        if (keys.three_step) {
            scan_in_steps(reach, search.range);
        } else {
            scan_all(reach, task.query->coding.predictor({}, {}));
        }
    }

    ForAllBlocks<Candidate> sads() const { return minima_.sads(); }
    std::int64_t candidates() const { return candidates_; }
    std::int64_t cycles() const { return cycles_; }

private:
    void match(MotionVector vector) {
        ++candidates_;
        if (keys_.serial()) {
            cycles_ += comparators_.match(minima_, vector);
        } else {
            minima_.match(vector);
        }
    }

    void scan_all(Reach reach, MotionVector predictor) {
        const MotionVector corner = MotionVector::whole_pixels(reach.left, reach.top);
        const MotionVector first = keys_.start == Start::sequential ? corner
                                   : keys_.start == Start::zero     ? MotionVector{}
                                                                    : reach.nearest(predictor);
        match(first);
        for (int y = reach.top; y <= reach.bottom; ++y) {
            for (int x = reach.left; x <= reach.right; ++x) {
                if (MotionVector::whole_pixels(x, y) != first) match(MotionVector::whole_pixels(x, y));
            }
        }
        if (!keys_.serial()) cycles_ = keys_.architecture.full_search_cycles(reach.across(), reach.down());
    }

    /// The pattern follows the 16x16 block, and the others take the best of what it passes.
    void scan_in_steps(Reach reach, int range) {
        match({});
        const std::vector<int> steps = halving_steps(range);
        for (const int pixels : steps) {
            const MotionVector centre = minima_.best()[0].vector;
            for (const Step step : kSquare) {
                if (const MotionVector vector = moved(centre, step, 4 * pixels); reach.holds(vector))
                    match(vector);
            }
            if (!keys_.serial()) cycles_ += keys_.architecture.step_cycles(pixels);
        }
        // A pipelined array cannot leave out a point, not even a centre that it has seen.
        if (!keys_.serial()) candidates_ = 9 * std::ssize(steps);
    }

    const VbsKeys& keys_;
    BlockMinima minima_;
    BitSerialComparators comparators_;
    std::int64_t candidates_ = 0;
    std::int64_t cycles_ = 0;
};

class VbsSearcher final : public Searcher {
public:
    VbsSearcher(const SearchSettings& search, const VbsKeys& keys) : search_{search}, keys_{keys} {}

    void start_frame(const FrameTask& /*frame*/) override {}

    void search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) override {
        const MacroblockScan scan{task, search_, keys_};
        candidates_ += scan.candidates();
        count_parallel_matches(task, scan.candidates(), work);
        work.memory_bits += task.memory_bits(search_.range);
        work.cycles += scan.cycles();
        work.buffer_bits += 8 * scan.cycles() * keys_.architecture.bytes_per_cycle;
        const Reach reach{task.box(), task.current().size(), search_.range};
        if (std::min(reach.across(), reach.down()) == 2 * search_.range + 1) {
            ++inner_macroblocks_;
            inner_cycles_ += scan.cycles();
        }

        const ForAllBlocks<Candidate> sads = scan.sads();
        // The processors end at the 41 vectors. The encoder gets one offer for each type of macroblock.
        bool quartered = false;
        for (Mode& mode : rank_modes(task, search_, {&sads, 1})) {
            if (mode.blocks.size() >= 4 && std::exchange(quartered, true)) continue;
            offers.push_back(std::move(mode.blocks));
        }
    }

    void complete(LogicWork& work, std::int64_t macroblocks) const override {
        const Architecture& architecture = keys_.architecture;
        const double per_candidate = ratio(work.cycles, candidates_);
        add_figure(work, "candidates_per_macroblock", ratio(candidates_, macroblocks));
        add_figure(work, "cycles_per_candidate", per_candidate);
        add_figure(work, "peak_buffer_bytes_per_s", architecture.bytes_per_cycle * architecture.clock.si);
        if (inner_macroblocks_ > 0) {
            const double cycles = ratio(inner_cycles_, inner_macroblocks_);
            add_figure(work, "inner_macroblock_cycles", cycles);
            add_figure(work, "inner_macroblock_energy_j", cycles * keys_.per_cycle.si);
            add_figure(work, "inner_macroblocks_per_s", architecture.clock.si / cycles);
        }
        if (keys_.serial()) {
            add_figure(work, "comparison_cycles_per_candidate",
                       per_candidate - BitSerialComparators::kOnLineDelay);
            add_figure(work, "early_termination_saving_percent",
                       100 * (1 - per_candidate / BitSerialComparators::kMostCycles));
        }
    }

    std::vector<StageEnergy> energy(const LogicWork& work, Energy /*per_operation*/) const override {
        return {{"block_matching", static_cast<double>(work.cycles) * keys_.per_cycle}};
    }

private:
    SearchSettings search_;
    VbsKeys keys_;
    std::int64_t candidates_ = 0;
    /// Those whose whole window lies in the frame, as the paper's tables assume.
    std::int64_t inner_macroblocks_ = 0;
    std::int64_t inner_cycles_ = 0;
};
}  // namespace

void check_vbs(Settings& settings) { read_vbs_keys(settings); }

std::shared_ptr<const DigitalDesign> read_vbs(Settings& settings, const SearchSettings& given,
                                              const std::string& table) {
    const VbsKeys keys = read_vbs_keys(settings);
    const SearchSettings search = with_sad(settings, given, table, "vbs");
    refuse_b_frames(settings, search, "vbs");
    refuse_refine_range(settings, search, table, "vbs");
    if (search.half_pixel) {
        settings.refuse(table + (search.quarter_pixel ? ".quarter_pixel" : ".half_pixel"),
                        "must be false: vbs finds whole-pixel vectors only; fss has a fractional search");
    }
    if (search.vector_cost && keys.serial()) {
        settings.refuse(table + ".vector_cost",
                        "must be false for the bit-serial processor, which compares bare SADs; sa1d, sa2d, "
                        "ta1d and ta2d take a vector cost");
    }
    const Chip fpga{
        fmt::format("Li and Leong, Table 4: the {} on a Virtex-II Pro FPGA", keys.architecture.title),
        {Length{0.13e-6}, Voltage{1.5}},
        "pixel buffers, vector costs and the choice of partitions; and it is an FPGA's, far above a custom "
        "chip's"};
    const char* blocks = search.block == 16       ? "16x16"
                         : search.codec.is_h264() ? "16x16 to 4x4"
                                                  : "16x16 and 8x8";
    return make_design(
        {fmt::format("{} search on a {}, {}, SAD", keys.three_step ? "three-step" : "full",
                     keys.architecture.title, blocks),
         search, true, EnergyModel{settings},
         [=](FrameSize) { return std::make_unique<VbsSearcher>(search, keys); },
         keys.architecture.kind == Architecture::Kind::one_dimension ? MatchingArray{} : kMacroblockArray,
         fpga});
}

}  // namespace anamo::searches
