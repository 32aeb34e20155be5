#include "study/plan/study.hpp"

#include "array/cnn/template.hpp"
#include "harness.hpp"
#include "study/optimize/problem.hpp"
#include "study/papers/published.hpp"

namespace anamo::fuzz {
namespace {
void read_as_study(const Settings& settings) {
    const Points points = read_study(settings);
    expect(!points.empty(), "a study has a point");
    read_published(settings, points);
    if (!settings.names_in("optimize").empty()) const SizingProblem problem{settings};
}

void read_as_process(const std::filesystem::path& file) {
    Settings settings;
    settings.set_texts("process.name", {file.string()}, "fuzz");
    settings.set_texts("process.root", {file.parent_path().string()}, "fuzz");
    const Process process = read_process(settings);
    process.library(process.corners.back());
}
}  // namespace

/// The keys of every kind of TOML file: a process, a CNN template, and a study with its sweep, published
/// figures and optimizer.
bool study_target(std::string_view bytes) {
    static const auto models = put_file("generic025.lib", ".lib tt\n.endl\n.lib sf\n.endl\n");
    const std::filesystem::path file = put_file("own.toml", confined(bytes));
    Settings settings;
    if (!accepted([&] { settings = Settings::from_file(file); })) return false;
    return accepted([&] { read_as_process(file); }) || accepted([&] { read_program(file); }) ||
           accepted([&] { read_as_study(settings); });
}

}  // namespace anamo::fuzz
