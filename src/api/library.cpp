// What include/anamo/ declares.
#include <fmt/core.h>

#include <algorithm>
#include <anamo/estimator.hpp>
#include <anamo/study.hpp>
#include <mutex>
#include <ostream>
#include <set>
#include <stdexcept>

#include "api/added_engine.hpp"
#include "api/study_session.hpp"
#include "core/installation.hpp"
#include "core/parallel.hpp"
#include "report/progress.hpp"
#include "study/results/summary_json.hpp"

namespace anamo {
namespace {
struct LibraryState {
    /// The engines, the installation and the folder for cell readings are the whole process's.
    std::mutex turn;
    std::set<std::string> added_names;
};

LibraryState& library_state() {
    static LibraryState state;
    return state;
}

void require_key_name(const std::string& name) {
    if (name.empty() || name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") != std::string::npos)
        throw std::invalid_argument(
            fmt::format(R"(the name "{}" must be made of a-z, 0-9, "_" and "-")", name));
}

/// Such an engine's code may have changed since the folder's passes were made, and nothing would tell.
bool uses_added_engine(const Points& points) {
    const std::set<std::string>& added = library_state().added_names;
    return std::ranges::any_of(points, [&](const std::shared_ptr<const Point>& each) {
        const auto* const point = dynamic_cast<const MotionPoint*>(each.get());
        return point != nullptr && (added.contains(point->baseline.name) ||
                                    (point->digital && added.contains(point->digital->name)));
    });
}

Summary summary_of(const v1::Study& study, RunObserver& observer) {
    StudyRequest request = read_request(study.file, study.overrides, {});
    if (study.file.empty()) request.text = study.text;
    if (study.out.empty()) {
        const RequestedStudy requested{request};
        return summarize(run_study(requested.points, observer), requested.source);
    }
    StudySession session{{request, study.out}, observer};
    return uses_added_engine(session.points())
               ? session.finish(run_study(session.points(), observer, session.options()))
               : session.run();
}

v1::Results results_of(const Summary& summary) {
    v1::Results results{
        .points = {}, .warnings = summary.warnings, .summary_json = summary_json(summary).dump(2) + "\n"};
    for (const PointSummary& point : summary.points) {
        v1::PointResults& own = results.points.emplace_back();
        own.label = point.label;
        own.error = point.error;
        if (!point.error.empty()) continue;
        own.bd_rate_percent = point[kBdRate].mean;
        own.bd_psnr_db = point[kBdPsnr].mean;
        own.yield = point.yield.value;
        own.chip_yield = point.judged_yield().value;
        own.power_w = point[kPower].mean;
        own.baseline_power_w = point.baseline_power_w();
        if (point.areas.whole) own.area_m2 = point.areas.whole->si;
    }
    return results;
}
}  // namespace

v1::Results v1::run(const Study& study, const std::filesystem::path& program_folder) {
    if (!study.file.empty() && !study.text.empty())
        throw std::invalid_argument("give the study once: as a file or as text");
    if (study.jobs < 0 || study.jobs > kMaxJobs)
        throw std::invalid_argument(
            fmt::format("jobs is {}, but must be from 0 to {}", study.jobs, kMaxJobs));
    const std::scoped_lock lock{library_state().turn};
    std::ostream nowhere{nullptr};
    Progress progress{study.log != nullptr ? *study.log : nowhere, false};
    Summary summary;
    try {
        use_installation(program_folder.empty() ? program_folder : std::filesystem::absolute(program_folder));
        with_jobs(study.jobs, [&] { summary = summary_of(study, progress); });
    } catch (const InputError& error) {
        throw std::invalid_argument(error.what());
    }
    return results_of(summary);
}

std::string v1::version() { return program_version(); }

void v1::add_estimator(const std::string& name, const EstimatorFactory& make,
                       const std::map<std::string, double>& parameters) {
    require_key_name(name);
    for (const auto& entry : parameters) require_key_name(entry.first);
    if (!make) throw std::invalid_argument(fmt::format("estimator \"{}\" has no factory", name));
    const std::scoped_lock lock{library_state().turn};
    const std::vector<std::string> taken = engine_names();
    if (std::find(taken.begin(), taken.end(), name) != taken.end())
        throw std::invalid_argument(fmt::format("there is an engine \"{}\" already", name));
    add_digital_engine(added_engine(name, make, parameters));
    library_state().added_names.insert(name);
}

}  // namespace anamo
