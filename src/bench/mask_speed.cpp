#include "bench/mask_speed.hpp"

#include "array/segmentation/segmenter.hpp"
#include "digital/engines.hpp"

namespace anamo {

std::vector<SpeedRatio> mask_speeds(const AnalogDesign& analog, std::uint64_t seed,
                                    std::span<const FramePair> pairs, int threshold) {
    const Frame& first = *pairs.front().current;
    const double frames = qcif_frames(std::ssize(pairs), first.visible);
    const CnnArray cnn = CnnDesign{analog}.characterize();
    const auto masks = [&](Realism realism) {
        return Workload{frames, [&, realism] {
                            Segmenter segmenter = cnn.segmenter(realism, {seed, 0}, first.luma.size());
                            for (const FramePair& pair : pairs)
                                segmenter.remarkable(pair.current->luma, pair.reference->luma, threshold);
                        }};
    };
    // 16x16 blocks and SAD make the fastest full search.
    Settings defaults;
    const auto full =
        read_digital_design(defaults, "full", {.range = 16, .block = 16, .criterion = Criterion::sad});
    const Workload search{frames, [&] { full->make_open_loop(first.visible)->estimate(pairs); }};
    return {{"mask_ideal", "Ideal motion mask", "digital full search, range 16",
             compare_speeds(masks(Realism::ideal), search), 2},
            {"mask_mismatch", "Mismatched mask, with its draws", "the ideal mask",
             compare_speeds(masks(Realism::mismatch), masks(Realism::ideal)), 0.05}};
}

}  // namespace anamo
