// What the array's cheaper cost model and its screen change in a study. It takes some ten CPU minutes.
#include <fmt/core.h>

#include "core/parallel.hpp"
#include "mc/statistics.hpp"
#include "motion/changed_vectors.hpp"
#include "study/motion/pass.hpp"
#include "study/plan/study.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"

using namespace anamo;

TEST_CASE("On paired dies, the short cuts change under 1 % of the vectors and 0.1 points of BD-rate",
          "[.short-cuts][data]") {
    const std::string criterion = GENERATE("sad", "ssd");
    const std::string process = GENERATE("generic025", "gf180mcu", "sky130");
    const std::string size = GENERATE("2.88um", "11.52um");
    std::string keys = fmt::format(
        "search.criterion = '{}'\narray.readout = '{}'\ncells.mirror.size = '{}'\nprocess.name = '{}'\n",
        criterion, criterion == "sad" ? "minimum" : "ideal", size, process);
    if (process != "generic025")
        keys += fmt::format("process.root = '{}'\n", test::data_path("pdk/installed").string());
    ClipSource source;
    source.file = test::data_path("video/foreman_qcif.y4m");
    source.frames = 49;
    const Clip clip{source};
    const MotionPoint point = read_single_point(Settings::from_text(keys));
    const MotionPoint exact = read_single_point(Settings::from_text(keys + "array.exact_costs = true"));
    const std::array arrays{exact.analog.value().characterize(clip.frame_rate()),
                            point.analog.value().characterize(clip.frame_rate())};

    std::vector<double> changed(200);
    std::vector<double> bd_rates(changed.size());
    for_each_in_parallel(changed.size(), [&](std::size_t die) {
        std::array<std::vector<MotionField>, 2> fields;
        const auto curve = [&](std::size_t way) {
            PassHooks hooks;
            hooks.field = [&](int, const MotionField& field) { fields.at(way).push_back(field); };
            return run_pass(clip, motion_source(arrays.at(way), point.search, Realism::full, {1, die}),
                            point.encoder, hooks)
                .curve(clip.frame_rate());
        };
        bd_rates[die] = bd_rate_percent(curve(0), curve(1)).value.value();
        ChangedVectors vectors;
        for (std::size_t i = 0; i < fields[0].size(); ++i)
            vectors += count_changed_vectors(fields[0][i], fields[1][i]);
        changed[die] = 100 * vectors.share();
    });
    const double percent_changed = spread_of(changed).value().mean;
    const Spread moved = spread_of(bd_rates).value();
    fmt::print("{} on {} at {}: {:.2f} % of the vectors; BD-rate {:+.3f} +-{:.3f}\n", criterion, process,
               size, percent_changed, moved.mean, moved.ci95.value().high - moved.mean);
    std::fflush(stdout);
    CHECK(percent_changed < 1);
    CHECK(std::abs(moved.mean) < 0.1);
}
