#include <fmt/core.h>

#include "api/study_session.hpp"
#include "cli/command.hpp"
#include "cli/study_speed.hpp"
#include "report/table.hpp"

namespace anamo {
namespace {
Outcome bench(const Arguments& arguments, Progress& progress) {
    const StudyRequest request =
        read_request(arguments.study_file(), arguments.texts("--set"), arguments.texts("--clip"));
    const MotionPoint point = read_motion_study(request.settings()).front();
    std::vector<SpeedRatio> ratios = run_benchmark(point, progress);
    ratios.push_back(study_speed(request, progress));
    Table table{
        "Speed, in QCIF frames/s", {"What", "Against", "Ours", "Theirs", "Ratio", "Target"}, 2, {}, {}};
    table.note(
        "CPU time on one core; two cores by the wall clock. Other work on the "
        "machine lowers that ratio.");
    Outcome outcome;
    for (const SpeedRatio& row : ratios) {
        const Speeds& speeds = row.speeds;
        const Json ratio = speeds.yardstick ? Json(speeds.ours / *speeds.yardstick) : Json();
        outcome.json.set(row.name, Json::object()
                                       .set("frames_per_s", speeds.ours)
                                       .set("yardstick_frames_per_s", speeds.yardstick)
                                       .set("ratio", ratio)
                                       .set("target", row.target));
        table.rows.push_back({row.what, row.against, fmt::format("{:.0f}", speeds.ours),
                              speeds.yardstick ? fmt::format("{:.0f}", *speeds.yardstick) : "-",
                              speeds.yardstick ? fmt::format("{:.2f}", ratio.number()) : "-",
                              fmt::format("{:.2g}", row.target)});
    }
    outcome.json.set("peak_memory_bytes", peak_memory_bytes());
    table.note(fmt::format("Peak memory, with the die at 1080p: {:.2f} GB; the target is under 2.",
                           1e-9 * static_cast<double>(peak_memory_bytes())));
    if (const std::optional<std::array<Time, 2>> times = pricing_times(point)) {
        outcome.json.set("pricing_cold_s", times->front().si).set("pricing_warm_s", times->back().si);
        table.note(
            fmt::format("Pricing digital logic takes {:.1f} s with a cold cache and {:.2f} s with a warm "
                        "one; the targets are 10 and 1.",
                        times->front().si, times->back().si));
    }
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
