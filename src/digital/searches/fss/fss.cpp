// The motion estimation of Chen et al.'s power-aware H.264 encoder.
#include <fmt/core.h>

#include "digital/readers.hpp"
#include "digital/searches/common/modes.hpp"
#include "digital/searches/common/requirements.hpp"
#include "digital/searches/fss/fractional.hpp"
#include "digital/searches/fss/starts.hpp"

namespace anamo::searches {
namespace {
struct FssKeys {
    bool full_search;
    int starts;
    int start_threshold;
    int pre_skip_sad;
    int refined_modes;
    Fractional fractional;
};

FssKeys read_fss_keys(Settings& settings) {
    const auto integer = [&](const std::string& name, int fallback, int least, int most) {
        return static_cast<int>(settings.integer("digital.fss." + name, fallback, least, most));
    };
    const std::string fractional =
        settings.choice("digital.fss.fractional", "one_pass", {"one_pass", "two_step", "half"});
    return {settings.choice("digital.fss.search", "four_step", {"four_step", "full"}) == "full",
            integer("starts", 6, 1, 6),
            integer("start_threshold", 0, 0, 2046),
            integer("pre_skip_sad", 0, 0, 65536),
            integer("refined_modes", 3, 0, 7),
            fractional == "one_pass" ? Fractional::one_pass
            : fractional == "half"   ? Fractional::half
                                     : Fractional::two_step};
}

class FssSearcher final : public Searcher {
public:
    FssSearcher(const SearchSettings& search, const FssKeys& keys, FrameSize padded)
        : search_{search}, keys_{keys}, found_{padded} {}

    void start_frame(const FrameTask& /*frame*/) override { found_.clear(); }
    void skip(const MacroblockTask& task, LogicWork& /*work*/) override { found_.set(task.box(), {}); }

    void search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) override {
        const std::int64_t earlier_candidates = candidates_;
        std::optional<Partitioning> skipped = pre_skip(task);
        offers.push_back(skipped ? std::move(*skipped) : search_in_full(task));
        for (const BlockMotion& block : offers[0]) found_.set(task.box(block), rounded(block.vector));
        count_parallel_matches(task, candidates_ - earlier_candidates, work);
        work.memory_bits += task.memory_bits(search_.range);
        work.buffer_bits += task.own_bits();
    }

    std::vector<StageEnergy> energy(const LogicWork& work, Energy per_operation) const override {
        const std::int64_t operations =
            work.pixel_operations + fractional_.pixel_operations + pre_skip_.pixel_operations;
        return {{"block_matching", static_cast<double>(operations) * per_operation}};
    }

    void complete(LogicWork& work, std::int64_t macroblocks) const override {
        work += fractional_;
        work += pre_skip_;
        work.cycles += integer_cycles_;
        work.buffer_bits += 8 * 16 * integer_cycles_;
        add_figure(work, "candidates_per_macroblock", ratio(candidates_, macroblocks));
        add_figure(work, "starts_per_macroblock", ratio(starts_, macroblocks));
        add_figure(work, "pre_skipped_percent", 100 * ratio(skipped_, macroblocks));
        add_figure(work, "integer_cycles_per_macroblock", ratio(integer_cycles_, macroblocks));
        add_figure(work, "fractional_cycles_per_macroblock", ratio(fractional_.cycles, macroblocks));
        add_figure(work, "fractional_buffer_bytes_per_macroblock",
                   ratio(fractional_.buffer_bits / 8, macroblocks));
        if (keys_.fractional == Fractional::two_step && refined_blocks_ > 0)
            add_figure(work, "central_fractions_percent", 100 * ratio(central_blocks_, refined_blocks_));
    }

private:
    /// Section V-A: the zero vector or the predictor, if either is good enough.
    std::optional<Partitioning> pre_skip(const MacroblockTask& task) {
        if (keys_.pre_skip_sad == 0 || task.still != 0) return std::nullopt;
        BlockMotion block;
        const PixelBox box = task.box(block);
        MacroblockPixels wanted;
        copy_with_edges(task.current(), box, wanted.data(), 16);
        std::vector<MotionVector> vectors{task.query->coding.predictor(block, {})};
        if (vectors[0] != MotionVector{}) vectors.emplace_back();
        int least = keys_.pre_skip_sad;
        for (const MotionVector vector : vectors) {
            MacroblockPixels predicted;
            interpolate_h264(task.reference(block), box, vector, predicted.data(), 16);
            count_pass(pre_skip_, box, 1);
            int sad = 0;
            for (int i = 0; i < 256; ++i) sad += std::abs(wanted[i] - predicted[i]);
            if (sad >= least) continue;
            least = sad;
            block.vector = vector;
        }
        if (least == keys_.pre_skip_sad) return std::nullopt;
        ++skipped_;
        return Partitioning{block};
    }

    Partitioning search_in_full(const MacroblockTask& task) {
        std::vector<ForAllBlocks<Candidate>> sads;
        sads.reserve(task.frame.references.size());
        for (int reference = 0; reference < std::ssize(task.frame.references); ++reference)
            sads.push_back(search_whole_pixels(task, reference));
        // Mode pre-decision: only the modes that lead at whole pixels are refined.
        std::vector<Mode> modes = rank_modes(task, search_, sads);
        modes.resize(std::clamp<std::size_t>(keys_.refined_modes, 1, modes.size()));
        if (keys_.refined_modes > 0) {
            for (Mode& mode : modes) refine(task, mode);
        }
        return std::min_element(modes.begin(), modes.end(), [](auto& a, auto& b) { return a.cost < b.cost; })
            ->blocks;
    }

    ForAllBlocks<Candidate> search_whole_pixels(const MacroblockTask& task, int reference) {
        BlockMotion whole;
        whole.reference = static_cast<std::int8_t>(-1 - reference);
        const MotionVector predictor = task.query->coding.predictor(whole, {});
        BlockMinima minima{task, reference, {*task.query, Criterion::sad, predictor}};
        std::optional<MotionVector> held;
        const Walk::Cost match = [&](MotionVector vector) {
            // The array shifts in a row or a column a cycle, and keeps what two candidates share.
            integer_cycles_ +=
                held ? std::min(16, (std::abs(vector.dx - held->dx) + std::abs(vector.dy - held->dy)) / 4)
                     : 16;
            held = vector;
            ++candidates_;
            return minima.match(vector);
        };
        const Reach reach{task.box(whole), task.current().size(), search_.range};
        if (keys_.full_search) {
            for (int y = reach.top; y <= reach.bottom; ++y) {
                for (int i = 0; i < reach.across(); ++i)
                    match(MotionVector::whole_pixels(y % 2 == 0 ? reach.left + i : reach.right - i, y));
            }
            return minima.sads();
        }
        for (const MotionVector start : starts(task, predictor, reach)) {
            ++starts_;
            Walk walk{reach, match};
            walk.start_at(start);
            walk.descend(kSquare, 2);
            walk.step(kSquare);
        }
        return minima.sads();
    }

    std::vector<MotionVector> starts(const MacroblockTask& task, MotionVector predictor, Reach reach) const {
        const auto around = found_.neighbours(task.box());
        const auto neighbour = [&](int index) { return around[index].value_or(MotionVector{}); };
        std::vector<MotionVector> distinct;
        for (const MotionVector wanted :
             adaptive_starts(predictor, {neighbour(0), neighbour(1), neighbour(2)}, keys_.start_threshold)) {
            const MotionVector start = reach.nearest(wanted);
            if (std::ssize(distinct) < keys_.starts &&
                std::count(distinct.begin(), distinct.end(), start) == 0)
                distinct.push_back(start);
        }
        return distinct;
    }

    void refine(const MacroblockTask& task, Mode& mode) {
        mode.cost = mode.header_cost;
        for (std::size_t i = 0; i < mode.blocks.size(); ++i) {
            BlockMotion& block = mode.blocks[i];
            if (task.is_still(block)) continue;
            const Candidate best = search_fractions(
                keys_.fractional, task.current(), task.reference(block), task.box(block), block.vector,
                task.price(Criterion::sad, block, {mode.blocks.data(), i}), fractional_);
            ++refined_blocks_;
            if (std::abs(best.vector.dx - block.vector.dx) <= 2 &&
                std::abs(best.vector.dy - block.vector.dy) <= 2)
                ++central_blocks_;
            block.vector = best.vector;
            mode.cost += best.cost;
        }
    }

    SearchSettings search_;
    FssKeys keys_;
    VectorMap found_;
    LogicWork fractional_;
    LogicWork pre_skip_;
    std::int64_t candidates_ = 0;
    std::int64_t starts_ = 0;
    std::int64_t skipped_ = 0;
    std::int64_t integer_cycles_ = 0;
    std::int64_t refined_blocks_ = 0;
    std::int64_t central_blocks_ = 0;
};

/// A flag of the search that this engine decides for itself. The study may state it, but not otherwise.
bool decided(Settings& settings, const std::string& key, bool value, const std::string& why) {
    if (settings.flag(key, value) != value)
        settings.refuse(key, fmt::format("must be {} or left out: {}", value, why));
    return value;
}
}  // namespace

void check_fss(Settings& settings) { read_fss_keys(settings); }

std::shared_ptr<const DigitalDesign> read_fss(Settings& settings, const SearchSettings& given,
                                              const std::string& table) {
    const FssKeys keys = read_fss_keys(settings);
    if (!given.codec.is_h264())
        settings.refuse("encoder.codec",
                        "must be \"h264\" for fss, which uses that codec's partitions and quarter pixels");
    SearchSettings search = with_sad(settings, given, table, "fss");
    refuse_refine_range(settings, search, table, "fss");
    const std::string why = "fss refines as digital.fss.refined_modes and digital.fss.fractional say";
    search.vector_cost = decided(settings, table + ".vector_cost", true, "fss always prices its vectors");
    search.half_pixel = decided(settings, table + ".half_pixel", keys.refined_modes > 0, why);
    search.quarter_pixel = decided(settings, table + ".quarter_pixel",
                                   search.half_pixel && keys.fractional != Fractional::half, why);

    std::string title = keys.full_search
                            ? "parallel full search"
                            : fmt::format("parallel four-step search, up to {} starts", keys.starts);
    title += search.block == 16 ? ", 16x16" : ", 16x16 to 4x4";
    if (keys.pre_skip_sad > 0) title += fmt::format(", pre-skip under {}", keys.pre_skip_sad);
    if (search.half_pixel) {
        title += fmt::format(", {} of 7 modes refined in {}", keys.refined_modes,
                             keys.fractional == Fractional::two_step ? "two steps" : "one pass");
    }
    return make_design(
        {.title = title + ", SAD",
         .search = search,
         .closed_loop = true,
         .energy = EnergyModel{settings},
         .make_searcher =
             [=](FrameSize padded) { return std::make_unique<FssSearcher>(search, keys, padded); },
         .matching = kMacroblockArray,
         .references = search.codec.references});
}

}  // namespace anamo::searches
