#include "video/curve_file.hpp"

#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

namespace {
CurveFile curve_from(const std::string& text, const std::string& unit = "") {
    const test::ScratchDirectory scratch;
    return read_curve_file(scratch.write("a.csv", text), unit);
}
}  // namespace

TEST_CASE("The usual headings of R-D tables are known, with their units", "[bd]") {
    const auto [headings, unit] = GENERATE(table<std::string, std::string>({
        {"QP,kbps,Y psnr,U psnr", "kbit/s"},
        {"qp,bitrate_kbps,psnr_y,psnr_u", "kbit/s"},
        {"qp,bpp,psnr,ssim", "bits per pixel"},
        {"QP,Bit rate [Mb/s],PSNR (Y),PSNR (U)", "mbps"},
        {"QP,Rate kbit/s,Y-PSNR (dB),YUV-PSNR", "Kbps"},
        {"qp,rate_bit_per_s,psnr_db,bits", "bps"},
        {"crf,Avg. Bitrate,YPSNR,time", "kbps"},
        {"qp,Bytes,psnr_y_db,frames", "byte"},
    }));
    CAPTURE(headings);
    const CurveFile file = curve_from(headings + "\n22,900,41,1\n27,450,38,2\n", unit);
    CHECK(file.curve == RdCurve{{900, 41}, {450, 38}});
    CHECK(file.warnings.empty());
}

TEST_CASE("A unit in a heading's words is converted or refused", "[bd]") {
    CHECK(curve_from("bitrate_kbps,psnr\n2,30\n4,33\n", "bps").curve == RdCurve{{2000, 30}, {4000, 33}});
    CHECK(curve_from("rate,psnr\n[kbit/s],[dB]\n2,30\n4,33\n", "bps").curve ==
          RdCurve{{2000, 30}, {4000, 33}});
    CHECK(curve_from("bytes,psnr\n2,30\n4,33\n", "bits").curve == RdCurve{{16, 30}, {32, 33}});
    CHECK_THROWS_WITH(curve_from("bpp,psnr\n2,30\n4,33\n", "kbps"), Says("give both in one unit"));
}

TEST_CASE("A row that sums up the others is no point of the curve", "[bd]") {
    const std::string rows = "clip,rate,psnr\na,100,30\na,200,33\na,600,36\n";
    const std::string last =
        GENERATE("Total,900,99", "average,300,33", ",Mean,33", "Summe,900,99", ",900,99");
    CAPTURE(last);
    const CurveFile file = curve_from(rows + last);
    CHECK(file.curve == RdCurve{{100, 30}, {200, 33}, {600, 36}});
    CHECK_THAT(file.warnings.at(0), Says("a.csv:5") && Says("left out"));
}

TEST_CASE("A table of means is a curve, and one of two clips is not", "[bd]") {
    CHECK(curve_from("clip,rate,psnr\nAverage,100,30\nAverage,200,33\n").curve.size() == 2);
    CHECK(curve_from("clip,rate,psnr\na22.mp4,100,30\na27.mp4,200,33\n").curve.size() == 2);
    CHECK_THROWS_WITH(curve_from("clip,rate,psnr\na,100,30\na,200,33\nb,150,32\nb,300,35\n"),
                      Says(R"(both "a" and "b")"));
    CHECK_THAT(curve_from("rate,psnr,psnr_y\n1,30,29\n2,33,32\n").warnings.at(0), Says(R"(not "psnr_y")"));
}
