#include "video/rate_distortion.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/random.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"
#include "video/curve_file.hpp"

using namespace anamo;

namespace {
Frame flat(FrameSize size, std::uint8_t luma) {
    Frame frame{size};
    frame.luma = Plane{size.padded(), luma};
    return frame;
}

double psnr_between(const Frame& a, const Frame& b) {
    return psnr_db(luma_squared_error(a, b), a.visible.pixels());
}

RdCurve doubling(double a, double b, double c, double d) { return {{100, a}, {200, b}, {400, c}, {800, d}}; }

double value_of(const BdDelta& delta) { return delta.value.value_or(std::nan("")); }
}  // namespace

TEST_CASE("PSNR is of visible luma, summed in 64 bits, and capped", "[psnr]") {
    const FrameSize odd{17, 17};
    const double mean =
        (psnr_between(flat(odd, 100), flat(odd, 101)) + psnr_between(flat(odd, 100), flat(odd, 110))) / 2;
    CHECK_THAT(mean, WithinAbs(38.131, 5e-4));
    CHECK(psnr_between(flat({352, 288}, 0), flat({352, 288}, 255)) == 0);

    Frame other_padding = flat(odd, 100);
    other_padding.luma.row(0)[17] = other_padding.luma.row(17)[0] = other_padding.cb.row(0)[0] = 0;
    CHECK(psnr_between(flat(odd, 100), other_padding) == kLosslessPsnrDb);
    CHECK(psnr_db(1, 1920 * 1080) == kLosslessPsnrDb);
    CHECK_THROWS_AS(luma_squared_error(flat(odd, 0), flat({18, 17}, 0)), Failure);
}

TEST_CASE("BD-rate and BD-PSNR agree with published values and SciPy's PCHIP", "[bd]") {
    const RdCurve vceg_a{{90.33, 27.95}, {181.03, 31.17}, {332.99, 34.44}, {547.79, 38.11}};
    const RdCurve vceg_b{{127.1719, 29.9286}, {186.14, 32.4165}, {307.2924, 34.7013}, {481.5588, 37.4561}};
    const BdDelta rate = bd_rate_percent(vceg_a, vceg_b);
    CHECK_THAT(value_of(rate), WithinAbs(-13.292524111, 1e-8));
    CHECK(rate.from == 29.9286);
    CHECK(rate.to == 37.4561);
    CHECK_THAT(rate.overlap, WithinAbs(7.5275 / 10.16, 1e-9));
    CHECK_THAT(value_of(bd_psnr_db(vceg_a, vceg_b)), WithinAbs(0.809132035, 1e-8));

    // JCT-VC's points, by falling rate. A cubic fit gives -1.910.
    const RdCurve jct_a{
        {40433.8848, 37.5761}, {7622.7456, 35.3756}, {2394.488, 33.8977}, {1017.6184, 32.0603}};
    const RdCurve jct_b{
        {40370.12, 37.5982}, {7587.0024, 35.4025}, {2390.0944, 33.9194}, {1017.0984, 32.0822}};
    CHECK_THAT(value_of(bd_rate_percent(jct_a, jct_b)), WithinAbs(-1.877982345057, 1e-9));
    CHECK_THAT(value_of(bd_psnr_db(jct_a, jct_b)), WithinAbs(0.028471891, 1e-8));

    // A cubic fit to these saturating curves gives -100 %.
    CHECK_THAT(value_of(bd_rate_percent(doubling(30, 36, 36.5, 36.6), doubling(30, 35.8, 36.4, 36.6))),
               WithinAbs(4.163007, 1e-6));
}

TEST_CASE("Scaling the rates of any curve gives that BD-rate", "[bd]") {
    RandomStream random{{1, 0}, 0};
    for (int trial = 0; trial < 100; ++trial) {
        RdCurve anchor{{50, 25}};
        while (anchor.size() < 2U + trial % 7) {
            anchor.push_back({anchor.back().rate * (1.01 + 2 * random.uniform()),
                              anchor.back().psnr_db + 0.01 + 4 * random.uniform()});
        }
        const double factor = 0.5 + random.uniform();
        RdCurve tested = anchor;
        tested.push_back(tested.front());
        for (RdPoint& point : tested) point.rate *= factor;
        std::shuffle(tested.begin(), tested.end(), random);
        CHECK_THAT(value_of(bd_rate_percent(anchor, tested)), WithinAbs(100 * (factor - 1), 1e-9));
        CHECK_THAT(value_of(bd_rate_percent(tested, anchor)), WithinAbs(100 * (1 / factor - 1), 1e-9));
    }
}

TEST_CASE("Rates along a curve pass through its points, and average to its BD-rate", "[bd]") {
    const RdCurve anchor{{100, 30}, {800, 39}};
    const RdCurve bent{{110, 30}, {150, 32}, {500, 35}, {820, 39}};
    CHECK_THAT(rates_at(bent, {30, 35, 39})[1], WithinRel(500, 1e-12));
    std::vector<double> psnrs(900);
    for (int i = 0; i < 900; ++i) psnrs[i] = 30.005 + i / 100.0;
    const std::vector<double> rates = rates_at(bent, psnrs);
    double doublings = 0;
    for (int i = 0; i < 900; ++i) doublings += (std::log2(rates[i] / 100) - (psnrs[i] - 30) / 3) / 900;
    CHECK_THAT(100 * (std::exp2(doublings) - 1),
               WithinAbs(bd_rate_percent(anchor, bent).value.value_or(0), 1e-3));
}

TEST_CASE("An undefined difference has a reason and no value", "[bd]") {
    const RdCurve anchor = doubling(30, 31, 32, 33);
    const auto [tested, reason] = GENERATE(table<RdCurve, std::string>({
        {doubling(35, 36, 37, 38), "share no PSNR: the anchor covers 30 to 33, the tested curve 35 to 38"},
        {doubling(33, 36, 37, 38), "share no PSNR"},
        {doubling(30, 34, 33.5, 39),
         "tested curve is not monotonic: PSNR does not rise with rate from (200, 34 dB) to (400, 33.5 dB)"},
        {doubling(30, 34, 34, 39), "not monotonic"},
        {RdCurve{{100, 30}, {100, 30}}, "fewer than 2"},
        {RdCurve{{0, 30}, {100, 33}}, "rates must be positive"},
        {doubling(30, 31, 32, INFINITY), "PSNRs finite"},
    }));
    const BdDelta delta = bd_rate_percent(anchor, tested);
    CHECK_FALSE(delta.value);
    CHECK(delta.overlap == 0);
    CHECK_THAT(delta.reason, Says(reason));
}

TEST_CASE("Curves that share rates but no PSNR still have a BD-PSNR", "[bd]") {
    CHECK_THAT(value_of(bd_psnr_db(doubling(30, 31, 32, 33), doubling(35, 36, 37, 38))), WithinAbs(5, 1e-12));
}

TEST_CASE("A curve is read from a CSV file, and a faulty one refused", "[bd]") {
    const test::ScratchDirectory scratch;
    CHECK(read_curve_file(scratch.write("a.csv", "PSNR;Rate\n30,5;100\n33;200\n")).curve ==
          RdCurve{{100, 30.5}, {200, 33}});
    CHECK_THROWS_WITH(read_curve_file(scratch.write("b.csv", "rate,psnr\n100,30\n-1,20\n")),
                      Says("b.csv:3: rate must be positive"));
    CHECK_THROWS_WITH(read_curve_file(scratch.write("c.csv", "rate,psnr\n100,30\n200,29\n")),
                      Says("c.csv: the curve is not monotonic"));
}

TEST_CASE("A curve's rates are converted where both files name a unit", "[bd]") {
    const test::ScratchDirectory scratch;
    const auto file = scratch.write("a.csv", "Rate (Mbit/s),psnr\n0.5,30\n2,33\n");
    CHECK(read_curve_file(file).rate_unit == "Mbit/s");
    CHECK(read_curve_file(file).curve == RdCurve{{0.5, 30}, {2, 33}});
    CHECK(read_curve_file(file, "kbps").curve == RdCurve{{500, 30}, {2000, 33}});
    CHECK_THROWS_WITH(read_curve_file(file, "kB/s"), Says("a.csv") && Says("Mbit/s") && Says("kB/s"));
}
