#include <fmt/core.h>

#include "api/study_session.hpp"
#include "cli/command.hpp"
#include "cli/study_speed.hpp"
#include "mc/bench/clocks.hpp"
#include "report/table.hpp"

namespace anamo {
namespace {
Outcome bench(const Arguments& arguments, Progress& progress) {
    const StudyRequest request =
        read_request(arguments.study_file(), arguments.texts("--set"), arguments.texts("--clip"));
    Speeds speeds = run_benchmark(RequestedStudy{request}.points.front(), progress);
    speeds.ratios.push_back(study_speed(request, speeds, progress));
    Table table{
        "Speed, in QCIF frames/s", {"What", "Against", "Ours", "Theirs", "Ratio", "Target"}, 2, {}, {}};
    table.note(
        "CPU time on one core; two cores by the wall clock. Other work on the "
        "machine lowers that ratio.");
    Outcome outcome;
    for (const SpeedRatio& speed : speeds.ratios) {
        const Json ratio = speed.yardstick ? Json(speed.ours / *speed.yardstick) : Json();
        outcome.json.set(speed.name, Json::object()
                                         .set("frames_per_s", speed.ours)
                                         .set("yardstick_frames_per_s", speed.yardstick)
                                         .set("ratio", ratio)
                                         .set("target", speed.target));
        table.rows.push_back({speed.what, speed.against, fmt::format("{:.0f}", speed.ours),
                              speed.yardstick ? fmt::format("{:.0f}", *speed.yardstick) : "-",
                              speed.yardstick ? fmt::format("{:.2f}", ratio.number()) : "-",
                              fmt::format("{:.2g}", speed.target)});
    }
    outcome.json.set("peak_memory_bytes", peak_memory_bytes());
    table.note(fmt::format("Peak memory, with the die at 1080p: {:.2f} GB; the target is under 2.",
                           1e-9 * static_cast<double>(peak_memory_bytes())));
    outcome.text = table.text();
    return outcome;
}
}  // namespace

Command bench_command() {
    return {"bench",
            "Time the array, the encoders and a whole study against their yardsticks",
            "anamo bench --clip foreman_qcif.y4m",
            {{"--clip", "FILE", "The clip (default: the study's first, or the synthetic scene)"}},
            true,
            bench};
}

}  // namespace anamo
