#include <fmt/core.h>

#include "core/installation.hpp"
#include "core/text.hpp"
#include "invoke.hpp"
#include "study/results/results.hpp"
#include "study/results/stored.hpp"
#include "support/catch.hpp"
#include "workspace.hpp"

using namespace anamo;
using test::Workspace;

// stored/format-N/ keeps a study, and what the release that brought in the format made of it: results.h5,
// dies.csv, and the names of the plots.
TEST_CASE_METHOD(Workspace, "report opens a results.h5 of each format whole", "[stored]") {
    const int format = GENERATE(range(1, kResultsFormat + 1));
    const std::filesystem::path kept =
        std::filesystem::canonical(data_directory() / "netlists").parent_path() /
        fmt::format("tests/cli/stored/format-{}", format);
    std::filesystem::copy(kept / "results.h5.xz", folder.path());
    REQUIRE(shell("xz -d results.h5.xz") == 0);

    const test::Invocation drawn = test::invoke({"report", folder.path()});
    INFO(drawn.errors);
    REQUIRE(drawn.status == 0);
    const std::string page = read_text_file(at("report.html"));
    const std::string plots = read_text_file(kept / "plots.txt");
    REQUIRE(lines_of(plots).size() > 20);
    for (const std::string_view name : lines_of(plots)) {
        CHECK_THAT(page, Says(fmt::format("report-plots/{}.svg", name)));
        CHECK(lines_of(read_text_file(at(fmt::format("report-plots/{}.csv", name)))).size() > 1);
    }
    CHECK_THAT(page, Says("<h2>Corners<") && Says("<h2>Beside the paper<") && Says(">Transistors<"));

    const StoredResults stored = read_results(at("results.h5"));
    const std::string rows = read_text_file(kept / "dies.csv");
    REQUIRE(stored.summary.points.size() == 2);
    for (const PointSummary& point : stored.summary.points) {
        const auto values = [&](const Measure& measure) {
            return stored.details.values(point, 0, measure.name);
        };
        for (std::size_t die = 0; die < 3; ++die) {
            CHECK_THAT(rows, Says(fmt::format("\n{},synthetic,{},{},{},{},", point.number, die,
                                              values(kBdRate).at(die), values(kBdPsnr).at(die),
                                              values(kPower).at(die))));
        }
    }
}
