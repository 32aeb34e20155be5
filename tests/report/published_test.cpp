#include "study/papers/published.hpp"

#include <cmath>

#include "report/tables/digital_tables.hpp"
#include "report/tables/study_tables.hpp"
#include "study/results/summarize.hpp"
#include "study/results/summary_json.hpp"
#include "study/run/runner.hpp"
#include "support/catch.hpp"

using namespace anamo;
using Catch::Matchers::WithinRel;

namespace {
constexpr const char* kStudy = R"(
engine = "full"
video = {frames = 3, scale = "64x48"}
encoder.qp = [3, 8, 16, 26]
search.block = 16
sweep = {"search.range" = [1, 2], "digital.supply" = ["1.25V", "2.5V"]}
)";

std::string entry(const std::string& keys) {
    return "[[published]]\nsource = 'Table 1'\nwhat = 'Work'\nvalue = 7.5\n" + keys + "\n";
}

std::vector<PublishedFigure> read(const std::string& entries) {
    const Settings settings = Settings::from_text(kStudy + entries, "paper.toml");
    return read_published(settings, read_study(settings));
}
}  // namespace

TEST_CASE("A paper's figures are printed beside ours", "[published]") {
    const std::string costs = "figure = 'activity.block_costs_per_macroblock'\n";
    const std::string near_against_far = costs + "at.search.range = 1\nagainst = {'search.range' = 2}\n";
    const std::string entries =
        entry(costs + "at.search.range = 1\nunit = 'k'\nscale = 0.001\nclip = 'news'\nnote = 'Not News.'") +
        entry(costs) + entry(near_against_far + "compare = 'difference'") +
        entry(near_against_far + "compare = 'saving_percent'") +
        entry(near_against_far + "compare = 'change_percent'") +
        entry(
            "figure = 'power_w'\nat.digital.supply = '2500mV'\ncompare = 'ratio'\nagainst.digital.supply = "
            "1.25") +
        entry("figure = 'curves.baseline.1.qp'") + entry("figure = 'bd_rate_percent'\nrung = 'baseline'") +
        entry(costs + "at.search.range = 3") + entry("figure = 'activity.nothing'") +
        entry(costs + "rung = 'nominal'");
    RunObserver silent;
    const Summary summary = summarize(run_study(read_study(Settings::from_text(kStudy + entries)), silent),
                                      {"paper", "", {}, read(entries)});
    const Json published = summary_json(summary)["published"];
    const auto ours = [&](std::size_t index) { return published[index]["simulated"].number(); };

    // 4 x 3 macroblocks, less the displacements that leave the frame.
    const double near = (4 * 3 - 2) * (3 * 3 - 2) / 12.0;
    const double far = (4 * 5 - 4) * (3 * 5 - 4) / 12.0;
    CHECK_THAT(ours(0), WithinRel(near / 1000, 1e-12));
    CHECK_THAT(ours(1), WithinRel((near + far) / 2, 1e-12));
    CHECK_THAT(ours(2), WithinRel(near - far, 1e-12));
    CHECK_THAT(ours(3), WithinRel(100 * (far - near) / far, 1e-12));
    CHECK(ours(4) == -ours(3));
    CHECK_THAT(ours(5), WithinRel(4, 1e-12));
    CHECK(published[5]["estimate"].flag());
    CHECK(ours(6) == 8);
    CHECK(std::abs(ours(7)) < 1e-9);
    CHECK(published[8]["reason"].text() == "no point of this run has the entry's settings");
    CHECK(published[9]["reason"].text() == "this run gives no number for activity.nothing");
    CHECK(published[10]["reason"].text() == "the point has no rung nominal");

    const Table table = published_table(summary);
    CHECK(table.rows.at(0) ==
          std::vector<std::string>{"Table 1", "Work", "synthetic", "7.5 k", "0.005833 k", "-", "1"});
    CHECK(table.notes.at(0) == "1. Not News.");
    CHECK(activity_table(summary).rows.at(0).at(3) == "1493");
}

TEST_CASE("A bad published entry is refused before any work", "[published]") {
    const auto refuses = [](const std::string& entries, const std::string& words) {
        CHECK_THROWS_WITH(read(entries), Says(words));
    };
    refuses(entry(""), "lacks the key figure");
    refuses(entry("figure = 'power'\nnotes = ''"), "published.1.notes is unknown");
    refuses(entry("figure = 'bd_rate'"), "bd_rate_percent");
    refuses(entry("figure = 'power_w'\nat.search.rang = 1"), "did you mean \"search.range\"");
    refuses(entry("figure = 'bd_psnr_db'\nqp = 8"), "goes only with equal_qp_psnr_db");
    refuses(entry("figure = 'power_w'\nat = 0"), "table of settings");
    refuses(entry("figure = 'power_w'\ncompare = 'ratio'"), "both compare and against");
    refuses("[[published]]\nsource = ''\nwhat = ''\nfigure = 'power_w'\nvalue = '98%'", "plain number");
    refuses("[published]\nsource = 'Table 1'", "double brackets");
}

TEST_CASE("A curve's PSNR is read off at a paper's bit rate", "[published]") {
    RunObserver silent;
    const StudyResult study = run_study(read_study(Settings::from_text(kStudy)), silent);
    const Json curve =
        summary_json(summarize(study, {}))["points"].items().at(0)["clips"].items().at(0)["curves"]["engine"];
    const auto at = [&](std::size_t q, const char* field) { return curve[q][field].number(); };
    const int kbps = static_cast<int>((at(1, "rate_bit_per_s") + at(2, "rate_bit_per_s")) / 2e3);
    const auto figure = [](int rate) {
        return entry("at = {search.range = 1, digital.supply = 1.25}\nfigure = 'curves.engine." +
                     std::to_string(rate) + "kbps'");
    };
    const Json published =
        summary_json(summarize(study, {"", "", {}, read(figure(kbps) + figure(99999))}))["published"];
    const double db_per_octave =
        (at(1, "psnr_db") - at(2, "psnr_db")) / std::log2(at(1, "rate_bit_per_s") / at(2, "rate_bit_per_s"));
    CHECK_THAT(
        published.items().at(0)["simulated"].number(),
        WithinRel(at(2, "psnr_db") + db_per_octave * std::log2(1e3 * kbps / at(2, "rate_bit_per_s")), 1e-9));
    CHECK(published.items().at(1)["simulated"].is_null());
}

TEST_CASE("A figure over dies has an interval, and can be taken at one QP", "[published]") {
    const std::string bits = "figure = 'equal_qp_bits_percent'\n";
    const std::string worse = bits + "at.cells.mirror.gain_sigma = 0.1\n";
    const std::string entries =
        entry(worse + "scale = -2") + entry(worse + "qp = 8") +
        entry(worse + "compare = 'difference'\nagainst.cells.mirror.gain_sigma = 0.05") +
        entry(worse + "rung = 'ideal_array'") + entry(worse + "qp = 9");
    const Settings settings = Settings::from_text(R"(
        dies = 3
        video = {frames = 3, scale = "48x32"}
        search.range = 2
        encoder.qp = [3, 8, 26]
        cells.ideal = true
        sweep = {"cells.mirror.gain_sigma" = [0.05, 0.1]}
    )" + entries);
    RunObserver silent;
    const StudyResult study = run_study(read_study(settings), silent);
    const Summary summary = summarize(study, {"", "", {}, read_published(settings, read_study(settings))});
    const Json published = summary_json(summary)["published"];

    const auto check = [&](std::size_t index, const auto& of_die) {
        const double mean = (of_die(0) + of_die(1) + of_die(2)) / 3;
        const double sigma = std::hypot(of_die(0) - mean, of_die(1) - mean, of_die(2) - mean) / std::sqrt(2);
        const double reach = 4.302653 * sigma / std::sqrt(3);  // Student's t for two degrees of freedom.
        REQUIRE(reach > 0);
        CHECK_THAT(published[index]["simulated"].number(), WithinRel(mean, 1e-9));
        CHECK_THAT(mean - published[index]["ci95"][0].number(), WithinRel(reach, 1e-6));
        CHECK_THAT(published[index]["ci95"][1].number() - mean, WithinRel(reach, 1e-6));
    };
    const auto change = [&](std::size_t point, std::size_t die) {
        return study.points[point]
            .verdict()
            .samples.readings({}, die)
            .value(kEqualQpBits)
            .value_or(std::nan(""));
    };
    const auto anchor =
        static_cast<double>(study.points[1].rung(rungs::kBaseline)->pass({}, 0).coded[1].payload_bits);
    check(0, [&](std::size_t die) { return -2 * change(1, die); });
    check(1, [&](std::size_t die) {
        return 100 *
               (static_cast<double>(study.points[1].verdict().pass({}, die).coded[1].payload_bits) / anchor -
                1);
    });
    check(2, [&](std::size_t die) { return change(1, die) - change(0, die); });
    CHECK(published[3]["ci95"].is_null());
    CHECK(published[4]["reason"].text() == "this run has no QP 9");
}
