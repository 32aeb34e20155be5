// What include/anamo/ declares, and the part of it that Python shares.
#include "api/library.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <anamo/study.hpp>
#include <mutex>
#include <ostream>
#include <stdexcept>

#include "api/added_engine.hpp"
#include "core/installation.hpp"
#include "core/parallel.hpp"
#include "report/progress.hpp"
#include "study/results/summary_json.hpp"

namespace anamo {
namespace {
struct LibraryState {
    /// The engines, the installation and the folder for cell readings are the whole process's.
    std::mutex turn;
    std::map<std::string, DigitalEngineReader> added_engines;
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
    const auto& added = library_state().added_engines;
    return std::ranges::any_of(points, [&](const std::shared_ptr<const Point>& each) {
        const auto* const point = dynamic_cast<const MotionPoint*>(each.get());
        return point != nullptr && (added.contains(point->baseline.name) ||
                                    (point->digital && added.contains(point->digital->name)));
    });
}

void register_estimator(const std::string& name, const v1::EstimatorFactory& make,
                        const std::map<std::string, double>& parameters, bool may_replace) {
    require_key_name(name);
    for (const auto& entry : parameters) require_key_name(entry.first);
    if (!make) throw std::invalid_argument(fmt::format("estimator \"{}\" has no factory", name));
    const std::scoped_lock lock{library_state().turn};
    auto& added = library_state().added_engines;
    const bool is_new = std::ranges::count(engine_names(), name) == 0;
    if (!is_new && !(may_replace && added.contains(name)))
        throw std::invalid_argument(fmt::format("there is an engine \"{}\" already", name));
    const DigitalEngineReader& engine = added[name] = added_engine(name, make, parameters);
    if (!is_new) return;
    // The list of engines only grows, so its entry refers to ours, which may be replaced.
    add_digital_engine({name,
                        [&engine](Settings& settings, const SearchSettings& search,
                                  const std::string& table) { return engine.read(settings, search, table); },
                        [&engine](Settings& settings) { engine.check_keys(settings); }});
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

void with_library(const std::filesystem::path& program_folder, int jobs, const std::function<void()>& work) {
    if (jobs < 0 || jobs > kMaxJobs)
        throw std::invalid_argument(fmt::format("jobs is {}, but must be from 0 to {}", jobs, kMaxJobs));
    const std::scoped_lock lock{library_state().turn};
    use_installation(program_folder.empty() ? program_folder : std::filesystem::absolute(program_folder));
    with_jobs(jobs, work);
}

Summary run_target(const StudyTarget& target, RunObserver& observer,
                   const std::function<void(std::string_view)>& dies_csv) {
    if (target.folder.empty()) {
        const RequestedStudy requested{target.request};
        const StudyResult study = run_study(requested.points, observer);
        if (dies_csv) write_dies_csv(study, dies_csv);
        return summarize(study, requested.source);
    }
    StudySession session{target, observer};
    return uses_added_engine(session.points())
               ? session.finish(run_study(session.points(), observer, session.options()))
               : session.run();
}

void add_or_replace_estimator(const std::string& name, const v1::EstimatorFactory& make,
                              const std::map<std::string, double>& parameters) {
    register_estimator(name, make, parameters, true);
}

v1::Results v1::run(const Study& study, const std::filesystem::path& program_folder) {
    if (!study.file.empty() && !study.text.empty())
        throw std::invalid_argument("give the study once: as a file or as text");
    std::ostream nowhere{nullptr};
    Summary summary;
    try {
        with_library(program_folder, study.jobs, [&] {
            Progress progress{study.log != nullptr ? *study.log : nowhere, false};
            StudyRequest request = read_request(study.file, study.overrides, {});
            if (study.file.empty()) request.text = study.text;
            summary = run_target({request, study.out}, progress);
        });
    } catch (const InputError& error) {
        throw std::invalid_argument(error.what());
    }
    return results_of(summary);
}

std::string v1::version() { return program_version(); }

void v1::add_estimator(const std::string& name, const EstimatorFactory& make,
                       const std::map<std::string, double>& parameters) {
    register_estimator(name, make, parameters, false);
}

}  // namespace anamo
