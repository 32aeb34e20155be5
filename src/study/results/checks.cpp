#include "study/results/checks.hpp"

#include <fmt/core.h>

#include "core/files.hpp"
#include "core/hash.hpp"
#include "core/json_fields.hpp"
#include "spice/bench/cache.hpp"
#include "study/results/summary.hpp"

namespace anamo {

void fields(JsonFields& json, DesignCheck& check) {
    json("transient", check.transient);
    json("condition", check.condition);
    json("passed", check.passed);
    json("tolerance", check.tolerance);
    json("blocks", check.blocks);
    json("cost_error_over_sigma", check.cost_error_over_sigma);
    json("vector_agreement", check.vector_agreement);
    json("energy_ratio", check.energy_ratio);
    json("unsettled_phases", check.unsettled_phases);
}

namespace {
/// Hashed into each file's name, so that no other format is ever opened.
constexpr int kCheckFormat = 1;

std::filesystem::path check_file(const std::string& design_hash, bool transient,
                                 const std::string& condition) {
    const std::optional<std::filesystem::path> cache = cache_folder();
    if (!cache) throw Failure("there is no cache folder");
    return *cache / "checks" /
           sha256(fmt::format("{} {} {} {}", kCheckFormat, design_hash, transient, condition));
}
}  // namespace

bool record_check(const std::string& design_hash, const DesignCheck& check) {
    try {
        const std::filesystem::path file = check_file(design_hash, check.transient, check.condition);
        std::filesystem::create_directories(file.parent_path());
        write_whole_file(file, to_json(check).dump());
        return true;
    } catch (const std::runtime_error&) {
        return false;
    }
}

void add_recorded_checks(Summary& summary) {
    for (PointSummary& point : summary.points) {
        if (point.design_hash.empty()) continue;
        for (const ConditionSummary& condition : point.conditions) {
            for (const bool transient : {false, true}) {
                try {
                    const std::string text =
                        read_text_file(check_file(point.design_hash, transient, condition.label));
                    point.checks.push_back(from_json<DesignCheck>(Json::parse(text)));
                } catch (const std::runtime_error&) {
                    // It has had none, or the record is damaged.
                }
            }
        }
    }
}

}  // namespace anamo
