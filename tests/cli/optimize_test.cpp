#include "long_run.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::test;

TEST_CASE_METHOD(LongRun, "each point of a front has a study file that repeats its confirmation",
                 "[optimize][slow]") {
    // Gating takes switches, and saves power.
    study = folder.write("front.toml", R"(
        dies = 2
        video = {frames = 3, scale = "48x32"}
        search = {range = 1, criterion = "sad"}
        encoder.qp = [3, 8, 26]
        array = {noise = false, trim = true}
        digital.rivals = []
        spec = {bd_rate_percent = 900, yield = 0.6}
        optimize = {objective = "front", dies = 4, choices."array.gating" = [false, true]}
    )");
    const Invocation shown = invoke(optimize("sized"));
    CAPTURE(shown.errors, shown.out);
    REQUIRE(shown.status == 0);
    const std::vector<Json> front = Json::parse(read_text_file(at("sized/optimize.json")))["front"].items();
    REQUIRE(front.size() == 2);
    CHECK(front[0]["settings"]["array.gating"].flag());
    for (const Json& point : front) {
        const std::string name = point["study"].text();
        CHECK_THAT(shown.out, Says(name + "  "));
        const Json again = invoke({"run", at("sized/" + name), "--out", at(name + ".out"), "--json"}).json();
        for (const char* field : {"bd_rate_percent", "power_w", "area_m2"})
            CHECK(again["points"][0][field].dump() == point["confirmation"][field].dump());
    }
    // Two dies that pass leave the yield anywhere above 0.025^(1/2) = 16 %, so they cannot show 60 %.
    CHECK(front[0]["confirmation"]["verdict"].text() == "unsettled");
    CHECK_THAT(unwrapped(shown.out), Says("NOT SETTLED: The design of least power") && !Says("PASS") &&
                                         Says("`anamo run " + at("sized/best.toml")) && !Says("raise dies"));
    CHECK(read_text_file(at("sized/best.toml")) == read_text_file(at("sized/front-1.toml")));

    write_whole_file(at("sized/front-3.toml"), "");
    CHECK(invoke(optimize("sized")).out == shown.out);
    CHECK_FALSE(std::filesystem::exists(at("sized/front-3.toml")));
}
