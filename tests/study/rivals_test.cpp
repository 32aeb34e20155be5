// Digital logic in a study: its prices, the array's refinement, and the array's rivals.
#include "small_study.hpp"
#include "study/results/summarize.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
Summary priced_study(const std::vector<std::string>& keys) { return summarize(run_small_study(keys), {}); }
}  // namespace

TEST_CASE("a rival has the figures that its engine has in a study of its own") {
    const Summary array =
        priced_study({"digital.rivals=['hop', 'full']", "search.half_pixel=true", "spec.bd_rate_percent=50"});
    const Summary hop = priced_study({"engine=hop", "search.half_pixel=true", "search.criterion=sad"});
    REQUIRE(array.point(0).rivals.size() == 2);
    const RivalSummary& best = *array.point(0).best_rival();
    CHECK(best.engine == "hop");
    CHECK(best[kBdRate].mean == hop.point(0)[kBdRate].mean);
    CHECK(best[kPower].mean == hop.point(0)[kPower].mean);

    CHECK(priced_study({"digital.rivals=['hop']", "spec.bd_rate_percent=-50"}).point(0).best_rival() ==
          nullptr);
    CHECK(priced_study({"digital.rivals=[]"}).point(0).rivals.empty());
    CHECK_THROWS_WITH(priced_study({"digital.rivals=['hopp']"}), Says("did you mean") && Says("hop"));
}

TEST_CASE("a refined array's power is that of its two parts", "[slow]") {
    const auto power = [](const char* refines) {
        return priced_study(
                   {"cells.ideal=false", "search.criterion=sad", "search.range=1", "dies=1", refines})
            .point(0)
            .power.value();
    };
    const PowerBudget whole = power("search.half_pixel=false");
    const PowerBudget refined = power("search.half_pixel=true");
    CHECK_FALSE(whole.digital);
    CHECK_THAT(refined.analog() / whole.total(), WithinRel(1.0, 1e-9));
    CHECK(refined.range().value().high > refined.total());
    CHECK(refined.total() > whole.total());
}

TEST_CASE("each supply has its own digital power, and a released key keeps the published estimate") {
    const Summary swept =
        priced_study({"engine=hop", "digital.energy=simulated", "sweep.digital.supply=['2.5V', '1.8V']"});
    CHECK_THAT(swept.point(1)[kPower].mean.value() / swept.point(0)[kPower].mean.value(),
               WithinRel(1.8 * 1.8 / (2.5 * 2.5), 0.15));
    CHECK_FALSE(
        priced_study({"engine=hop", "digital.energy_per_operation=10pJ"}).point(0).power.value().simulated);
}

TEST_CASE("a tool that only one side has is warned of") {
    const auto warnings = [](const std::vector<std::string>& keys) {
        return Json(priced_study(keys).warnings).dump();
    };
    CHECK_THAT(warnings({"search.half_pixel=true"}), Says("only the engine has half pixels"));
    CHECK_THAT(warnings({"search.half_pixel=true", "baseline.half_pixel=true"}), !Says("half pixels"));
    CHECK_THAT(warnings({"sweep.points=[{engine='analog'}, {engine='hop', search.half_pixel=true}]"}),
               Says("not compared on equal terms"));
}
