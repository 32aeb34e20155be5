#include <fmt/core.h>

#include "cli/command.hpp"
#include "mc/bench/benchmark.hpp"
#include "report/table.hpp"

namespace anamo {
namespace {
Outcome bench(const Arguments& arguments, Progress& progress) {
    Settings settings = arguments.settings();
    if (arguments.has("--clip")) settings.set_texts("video.clips", {arguments.text("--clip")}, "--clip");
    const std::vector<Point> points = read_study(settings);
    Table table{
        "Speed, in QCIF frames/s", {"What", "Against", "Ours", "Theirs", "Ratio", "Target"}, 2, {}, {}};
    table.note(
        "CPU time on one core, the best of three runs; two cores by the wall clock. Other work on the "
        "machine lowers that ratio.");
    Outcome outcome;
    for (const SpeedRatio& speed : run_benchmark(points.front(), progress)) {
        const Json ratio = speed.yardstick ? Json(speed.ours / *speed.yardstick) : Json();
        outcome.json.set(speed.name, Json::object()
                                         .set("frames_per_s", speed.ours)
                                         .set("yardstick_frames_per_s", speed.yardstick)
                                         .set("ratio", ratio)
                                         .set("target", speed.target));
        table.rows.push_back({speed.what, speed.against, fmt::format("{:.0f}", speed.ours),
                              speed.yardstick ? fmt::format("{:.0f}", *speed.yardstick) : "-",
                              speed.yardstick ? fmt::format("{:.2f}", ratio.number()) : "-",
                              fmt::format("{:g}", speed.target)});
    }
    outcome.text = table.text();
    return outcome;
}
}  // namespace

Command bench_command() {
    return {"bench",
            "Time the array and the encoder against their yardsticks",
            "anamo bench --clip foreman_qcif.y4m",
            {{"--clip", "FILE", "The clip (default: the study's first, or the synthetic scene)"}},
            true,
            bench};
}

}  // namespace anamo
