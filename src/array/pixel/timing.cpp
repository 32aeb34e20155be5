#include "array/pixel/timing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <map>

#include "array/pixel/phases.hpp"
#include "core/quantity.hpp"

namespace anamo {

std::vector<PhaseTime> common_timing(std::span<const std::vector<PhaseTime>> tables) {
    std::vector<PhaseTime> common = tables.front();
    for (const std::vector<PhaseTime>& table : tables) {
        for (std::size_t row = 0; row < common.size(); ++row) {
            if (table.at(row).duration > common[row].duration) common[row] = table[row];
        }
    }
    return common;
}

std::vector<PhaseTime> timing_table(const Datapath& path) {
    std::vector<PhaseTime> table = path.timing;
    for (PhaseTime& row : table) {
        if (row.phase == kWakeDac) row.runs = 1;
        if (row.phase == kSettleDac) row.runs = static_cast<double>(converted_memories(path).size());
    }
    // A D/A's rows come first, and the reference's write last.
    std::map<std::string, int> places;
    for (const auto& [phase, count] : frame_phases(path)) {
        const bool ends_frame = phase.name.starts_with("write reference");
        places.try_emplace(phase.name, ends_frame ? INT_MAX : static_cast<int>(phase.kind));
        PhaseTime& row = *std::ranges::find(table, phase.name, &PhaseTime::phase);
        row.runs += count;
        row.duration = phase.duration;
        if (path.settings.clock && (phase.kind == PhaseKind::hop || phase.kind == PhaseKind::match))
            row.stage = "array.clock";
    }
    std::ranges::stable_sort(table, {}, [&](const PhaseTime& row) { return places[row.phase]; });
    return table;
}

std::vector<std::string> check_common_timing(const Datapath& path, const std::vector<PhaseTime>& own) {
    constexpr double kMuchLonger = 1.25;
    Datapath alone = path;
    alone.timing = own;
    if (!(search_time(path) > kMuchLonger * search_time(alone))) return {};
    const std::vector<PhaseTime> shared = timing_table(path);
    const std::vector<PhaseTime> needed = timing_table(alone);
    const auto lost = [&](std::size_t row) {
        return shared[row].runs * (shared[row].duration - needed[row].duration);
    };
    std::size_t worst = 0;
    for (std::size_t row = 0; row < shared.size(); ++row) worst = lost(row) > lost(worst) ? row : worst;
    return {fmt::format(
        "all conditions share one clock, so a search at {} takes {:.1f} times as long as it would alone, "
        "and its power rises with that. Most is due to the phase \"{}\", where cells.{} at {} needs {}, "
        "against {}",
        needed[worst].condition, search_time(path) / search_time(alone), shared[worst].phase,
        shared[worst].stage, shared[worst].condition, format_quantity(shared[worst].duration),
        format_quantity(needed[worst].duration))};
}

}  // namespace anamo
