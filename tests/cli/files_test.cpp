#include <cmath>

#include "invoke.hpp"
#include "study/motion/hardware.hpp"
#include "support/catch.hpp"
#include "workspace.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
/// The bits of the stream that `estimate` and then `encode` give at QP 8.
double replayed_bits(const Workspace& work, const std::vector<std::string>& settings,
                     std::vector<std::string> estimate, std::string& notes) {
    estimate.insert(estimate.begin(), {"estimate", "synthetic", "-o", work.at("v.csv")});
    std::vector<std::string> encode{"encode",         "synthetic", "--vectors",
                                    work.at("v.csv"), "-o",        work.at("a.m4v")};
    for (std::vector<std::string>* words : {&estimate, &encode}) {
        words->insert(words->end(), {"--study", work.study, "--qp", "8", "--json"});
        for (const std::string& setting : settings) words->insert(words->end(), {"--set", setting});
    }
    notes = invoke(estimate).errors;
    const Invocation encoded = invoke(encode);
    INFO(notes << encoded.errors);
    REQUIRE(encoded.status == 0);
    return encoded.json()["bits"].number();
}

/// Those of the study's first die, or of its digital engine.
double studied_bits(const Workspace& work, const std::vector<std::string>& settings) {
    Settings study = Settings::from_file(work.study);
    for (const std::string& setting : settings) study.set(setting);
    study.set("encoder.qp=8");
    const MotionPoint point = read_single_point(study);
    const Clip clip{point.clips.front()};
    const Hardware hardware = characterize(point, clip);
    const MotionSource source = hardware.source(hardware.most_real(), {point.seed, 0});
    return static_cast<double>(run_pass(clip, source, point.encoder).coded.front().bits);
}
}  // namespace

TEST_CASE("a die with B frames and merged vectors replays", "[cli][files]") {
    const Workspace work;
    const std::vector<std::string> settings{"encoder.b_frames=1", "array.merge=2", "video.frames=5"};
    std::string notes;
    CHECK(replayed_bits(work, settings, {"--die", "0"}, notes) == studied_bits(work, settings));
}

TEST_CASE("a search in the loop replays with given modes, and says so otherwise", "[cli][files]") {
    const Workspace work;
    std::vector<std::string> settings{"engine=full", "search.vector_cost=true"};
    std::string notes;
    replayed_bits(work, settings, {}, notes);
    CHECK_THAT(notes,
               Says("the study's " + std::to_string(std::lround(studied_bits(work, settings))) + " bits"));
    settings.emplace_back("encoder.modes=given");
    const std::string codec = GENERATE("mpeg4", "h264");
    settings.push_back("encoder.codec=" + codec);
    CHECK(replayed_bits(work, settings, {}, notes) == studied_bits(work, settings));
    CHECK_THAT(notes, !Says("first choice"));
}

TEST_CASE("bd-rate leaves a total out, and warns of little overlap", "[cli][files]") {
    const Workspace work;
    const auto compare = [&](const std::string& anchor, const std::string& tested) {
        return invoke(
            {"bd-rate", work.folder.write("a.csv", anchor), work.folder.write("b.csv", tested), "--json"});
    };
    const std::string anchor = "rate,psnr\n85.33,27.9\n171.03,31.1\n400.5,34.7\n1150.75,39.1\n";
    const Invocation total = compare(anchor,
                                     "clip,rate,psnr\nforeman,90.33,27.95\nforeman,181.03,31.17\n"
                                     "foreman,420.5,34.8\nforeman,1250.75,39.2\nTotal,1942.61,133.12\n");
    CHECK_THAT(total.json()["bd_rate_percent"].number(), WithinAbs(3.79, 0.005));
    CHECK_THAT(total.errors, Says("b.csv:6: the row \"Total\" is left out") && !Says("rests on"));
    CHECK_THAT(compare(anchor, "rate,psnr\n400,34\n900,38\n").errors, Says("rests on only 36 %"));

    for (const std::string headings : {"QP,kbps,Y psnr", "qp,bitrate_kbps,psnr_y", "qp,bpp,psnr"}) {
        const Invocation result = compare(headings + "\n22,900,41\n27,450,38\n32,220,35\n37,110,32\n",
                                          "rate,psnr\n990,41\n495,38\n242,35\n121,32\n");
        CHECK_THAT(result.json()["bd_rate_percent"].number(), WithinAbs(10, 1e-9));
    }
}

TEST_CASE("a frame rate that is too low gets no hint in megahertz", "[cli][files]") {
    const Workspace work;
    CHECK_THAT(refusal({"estimate", "synthetic", "-o", work.at("v.csv"), "--set", "video.frame_rate=0.009"}),
               Says("must be from 10 mHz") && !Says("MHz"));
}
