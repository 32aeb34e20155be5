#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>

#include "codec/shape/shape.hpp"
#include "core/files.hpp"
#include "core/hash.hpp"
#include "invoke.hpp"
#include "study/results/stored.hpp"
#include "support/catch.hpp"
#include "workspace.hpp"

using namespace anamo;
using test::invoke;
using test::refusal;
namespace fs = std::filesystem;

namespace {
struct Reported : test::Workspace {
    Reported() { study = folder.write("<i>study & co.toml", read_text_file(study)); }

    void run(const std::string& out, std::vector<std::string> words = {}) const {
        words.insert(words.begin(), {"run", study, "--set", "dies=3", "--clip", clip, "--out", at(out)});
        const test::Invocation result = invoke(words);
        INFO(result.errors);
        REQUIRE(result.status == 0);
    }

    /// Of the report and its plots.
    std::map<std::string, std::string> hashes(const std::string& out) const {
        std::map<std::string, std::string> all{{"report.html", sha256_of_file(at(out + "/report.html"))}};
        for (const fs::directory_entry& file : fs::directory_iterator{at(out + "/report-plots")})
            all[file.path().filename()] = sha256_of_file(file.path());
        return all;
    }
};

/// The rows that start with `prefix`, less the first `cut` characters.
std::string rows_of(const std::string& file, const std::string& prefix, std::size_t cut = 0) {
    std::istringstream lines{read_text_file(file)};
    std::string rows;
    for (std::string line; std::getline(lines, line);) {
        if (line.starts_with(prefix)) rows += line.substr(cut) + '\n';
    }
    return rows;
}

/// Lays the page out at two widths, the second with its print styles, and says what looks wrong.
constexpr const char* kProbe = R"js(<script>addEventListener('load', async () => {
    const faults = [];
    const all = selector => [...document.querySelectorAll(selector)];
    const look = medium => {
        for (const box of [document.body, ...all('.scroll')])
            if (box.scrollWidth > box.clientWidth + 1) faults.push(`${medium}: too wide: ${box.innerText.slice(0, 60)}`);
        for (const svg of all('figure > svg')) {
            const outer = svg.getBoundingClientRect();
            if (outer.width < 120 || outer.height < 50) faults.push(`${medium}: too small: ${svg.textContent}`);
            for (const text of svg.querySelectorAll('text')) {
                const box = text.getBoundingClientRect();
                if (box.width > 0 && (box.left < outer.left - 1 || box.right > outer.right + 1 ||
                                      box.top < outer.top - 1 || box.bottom > outer.bottom + 1))
                    faults.push(`${medium}: cut off: ${text.textContent}`);
            }
        }
    };
    all('details').forEach(details => details.open = true);
    look('laptop');
    for (const rule of document.styleSheets[0].cssRules)
        if (rule.conditionText === 'print') rule.media.mediaText = 'all';
    document.body.style.width = '180mm';
    look('paper');

    const sources = [...all('image').map(image => image.href.baseVal),
                     ...all('.file').map(file => file.textContent.split(',')[0])];
    await Promise.all(sources.map(source => new Promise(done => {
        const image = new Image();
        image.onload = done;
        image.onerror = () => done(faults.push(`unreadable: ${source.slice(0, 60)}`));
        image.src = source;
    })));
    if (all('i').length > 0) faults.push('a name became markup');
    document.body.textContent = `${faults.length} faults in ${all('figure').length} figures. ${faults.join('; ')} ` +
        all('h1, h2').map(heading => heading.textContent).join('|');
});</script>)js";
}  // namespace

TEST_CASE_METHOD(Reported, "the report is the same for any jobs, and is drawn again from results.h5 alone") {
    run("one", {"--jobs", "1"});
    run("three", {"--jobs", "3"});
    const auto expected = hashes("one");
    CHECK(hashes("three") == expected);
    CHECK(sha256_of_file(at("one/results.h5")) == sha256_of_file(at("three/results.h5")));
    for (const std::string name :
         {"ladder", "rd-point0-clip0", "histogram-bd-rate-point0", "mismatch-map", "vectors"})
        CHECK(expected.count(name + ".svg") + expected.count(name + ".csv") == 2);

    fs::create_directory(at("bare"));
    fs::copy(at("one/results.h5"), at("bare"));
    const Json redrawn = invoke({"report", at("bare"), "--json"}).json();
    CHECK(hashes("bare") == expected);
    CHECK(2 * redrawn["plots"].items().size() + 1 == expected.size());

    CHECK_THAT(refusal({"report", at("none")}), Says("none") && Says("results.h5"));
    fs::resize_file(at("bare/results.h5"), GENERATE(0, 20000));
    CHECK_THAT(refusal({"report", at("bare")}), Says("results.h5: is damaged"));
    CHECK(hashes("bare") == expected);
}

TEST_CASE_METHOD(Reported, "the report's die is the median one, and replays alone to the same vectors") {
    // Whole macroblocks, as a vector file also has the blocks of the padding.
    const std::string whole = "video.scale=64x48";
    run("out", {"--set", whole});
    const StoredResults stored = read_results(at("out/results.h5"));
    const StoredDetails& details = stored.details;
    REQUIRE(details.sample);
    const SampleFrame sample = details.sample.value_or(SampleFrame{});
    const std::vector<double> losses = details.values(stored.summary.point(0), 0, kBdRate.name);
    const std::uint64_t die = sample.die.value_or(99);
    CHECK(std::count_if(losses.begin(), losses.end(), [&](double loss) { return loss < losses.at(die); }) ==
          1);

    const std::string frame = std::to_string(sample.frame) + ",";
    const auto replayed = [&](std::vector<std::string> words) {
        words.insert(words.begin(), {"estimate", clip, "--study", study, "-o", at("v.csv"), "--qp",
                                     std::to_string(sample.qp)});
        words.insert(words.end(), {"--set", whole});
        REQUIRE(invoke(words).status == 0);
        std::string rows = rows_of(at("v.csv"), frame);
        for (std::size_t end = 0; (end = rows.find('\n', end)) != std::string::npos; end += 4)
            rows.insert(end, ",-1");
        return rows;
    };
    const std::string drawn = at("out/report-plots/vectors.csv");
    CHECK(replayed({"--die", std::to_string(die)}) == rows_of(drawn, "tested,", 7));
    CHECK(replayed({"--engine", "full", "--set", "search.criterion=sad", "--set",
                    "search.vector_cost=true"}) == rows_of(drawn, "baseline,", 9));
}

TEST_CASE_METHOD(Reported, "a CNN's pictures show the stored masks, and are drawn again from results.h5") {
    // Of two frames, the pictures show the only one that the figures count.
    run("out", {"--set", "engine=full", "--set", "encoder.codec=h264", "--set", "encoder.qp=[22, 30, 38]",
                "--set", "video.frames=2", "--set", "video.scale=64x48", "--set", "segmentation.threshold=6",
                "--set", "segmentation.partitions=method-2", "--set", "shape.small_blocks=60"});
    const StoredResults stored = read_results(at("out/results.h5"));
    const SampleFrame sample = stored.details.sample.value_or(SampleFrame{});
    const auto mask = [&](std::optional<BinaryImage> SampleMasks::*which) {
        REQUIRE(sample.masks.*which);
        return (sample.masks.*which).value_or(BinaryImage{});
    };
    const auto counted = [&](const char* figure) {
        return stored.details.values(stored.summary.point(0), 0, std::string{"segmentation/"} + figure)
            .at(sample.die.value_or(99));
    };
    const auto percent = [](std::int64_t pixels) {
        return WithinAbs(static_cast<double>(pixels) / (0.64 * 48), 1e-9);
    };
    const BinaryImage motion = mask(&SampleMasks::motion);
    const BinaryImage shape = mask(&SampleMasks::coded_shape);
    const std::int64_t wrong = count_differences(motion, mask(&SampleMasks::ideal_motion));
    const std::int64_t wrong_edges =
        count_differences(mask(&SampleMasks::edges), mask(&SampleMasks::ideal_edges));
    CHECK(wrong > 0);
    CHECK_THAT(2 * counted("wrong_pixels_percent"), percent(wrong + wrong_edges));
    CHECK_THAT(counted("moving_pixels_percent"), percent(motion.count()));
    CHECK_THAT(counted("object_pixels_percent"), percent(shape.count()));
    CHECK_THAT(100 * counted("rho"), percent(mask(&SampleMasks::still).count()));
    CHECK(counted("shape_bit_per_s") ==
          static_cast<double>(encode_shape(shape).bits) * stored.summary.point(0).clips.at(0).frame_rate.si);
    CHECK_THAT(read_text_file(at("out/report.html")), Says(fmt::format(": {} wrong pixels<", wrong)) &&
                                                          Says("Partitions (") && Says("PSNR in coded"));

    const auto expected = hashes("out");
    for (const std::string name : {"mask", "edges", "partitions", "shape", "histogram-wrong-pixels-point0"})
        CHECK(expected.count(name + ".svg") + expected.count(name + ".csv") == 2);
    fs::create_directory(at("bare"));
    fs::copy(at("out/results.h5"), at("bare"));
    REQUIRE(invoke({"report", at("bare")}).status == 0);
    CHECK(hashes("bare") == expected);
}

TEST_CASE_METHOD(Reported, "estimate draws the chosen frame's vectors, as FFmpeg reads them back") {
    // Noise that stands still, and then moves left by 4 pixels.
    std::string y4m = "YUV4MPEG2 W48 H48 F30:1\n";
    for (const int shift : {0, 0, 4}) {
        y4m += "FRAME\n";
        for (int i = 0; i < 48 * 48; ++i)
            y4m += sha256(std::to_string(i / 48 * 100 + i % 48 + shift)).front();
        y4m += std::string(48 * 48 / 2, '\x80');
    }
    const std::string moving = folder.write("moving.y4m", y4m);
    const auto estimate = [&](std::vector<std::string> words) {
        words.insert(words.begin(), {"estimate", moving, "--engine", "full", "-o", at("v.csv")});
        return words;
    };
    CHECK_THAT(refusal(estimate({"--picture", at("p.png"), "--frame", "3"})),
               Says("--frame is 3") && Says("2"));
    CHECK_THAT(refusal(estimate({"--frame", "1"})), Says("--picture"));
    CHECK_THAT(refusal(estimate({"--picture", at("p.jpg")})), Says(".png"));
    CHECK_THAT(refusal(estimate({"--picture", at("none/p.png")})), Says("folder does not exist"));
    CHECK_FALSE(fs::exists(at("v.csv")));
    CHECK_FALSE(fs::exists(at("p.png")));

    const int frame = GENERATE(1, 2);
    REQUIRE(invoke(estimate({"--picture", at("p.png"), "--frame", std::to_string(frame)})).status == 0);
    REQUIRE(shell("ffmpeg -nostdin -v error -i p.png -f rawvideo -pix_fmt rgb24 p.rgb") == 0);
    std::ostringstream bytes;
    bytes << std::ifstream{at("p.rgb"), std::ios::binary}.rdbuf();
    const std::string rgb = bytes.str();
    constexpr std::size_t kScale = 8;
    REQUIRE(rgb.size() == 3 * kScale * kScale * 48 * 48);
    const auto coloured = [&](std::size_t x, std::size_t y) {
        const std::size_t red = 3 * kScale * (y * kScale * 48 + x);
        return rgb[red] != rgb[red + 2];
    };
    CHECK(coloured(20, 20));
    CHECK(coloured(23, 20) == (frame == 2));
    CHECK_FALSE(coloured(18, 20));
    CHECK_FALSE(coloured(20, 22));
}

TEST_CASE_METHOD(Reported, "in a browser nothing is cut off, every picture loads, and names stay text",
                 "[slow]") {
    const auto browse = [&](const std::string& page) {
        return shell(fmt::format(
            "timeout 120 \"$(command -v chromium || command -v chromium-browser || command -v "
            "google-chrome)\" "
            "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
            "--disable-component-update --disable-sync --user-data-dir=profile {}--window-size=1280,800 "
            "--virtual-time-budget=20000 --dump-dom \"file://$PWD/{}\" >dom.html 2>log",
            geteuid() == 0 ? "--no-sandbox " : "", page));
    };
    const std::string odd = at("<i>a clip & `x` with a name so long that no legend has room for it.mp4");
    fs::create_symlink(clip, odd);
    clip = odd;
    run("out", {"--set", "sweep.cells.mirror.gain_sigma=[0.02, 0.1]", "--set",
                "segmentation.still=zero-vector", "--set", "shape.smoothing=true"});

    // The page forbids scripts and files, so the probe goes into a copy without that rule.
    const auto probe = [&](const std::string& file) {
        std::string page = read_text_file(at(file));
        const std::size_t policy =
            page.find("<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'");
        REQUIRE(policy != std::string::npos);
        folder.write("out/probed.html", page.erase(policy, page.find('\n', policy) - policy) + kProbe);
        return browse("out/probed.html");
    };
    const int status = probe("out/report.html");
    const std::string log = read_text_file(at("log"));
    folder.write("plain.html", "<p>Plain</p>");
    if (status != 0 && browse("plain.html") != 0) {
        WARN("Skipped: Chromium is missing here, or cannot show even a plain page.\n" + log);
        return;
    }
    INFO(log);
    REQUIRE(status == 0);
    const std::string dom = read_text_file(at("dom.html"));
    const std::string found = dom.substr(dom.find("<body"), 3000);
    CHECK_THAT(found, Says(fmt::format(">0 faults in {} figures.", hashes("out").size() / 2)));
    CHECK_THAT(found, Says("&lt;i&gt;study &amp; co|Verdict|Loss ladder|R-D curves|Spread over dies|Yield") &&
                          Says("|Masks and partitions|Shape|Mismatch map|Vectors|"));

    run("<i>other", {"--set", "seed=2"});
    REQUIRE(invoke({"compare", at("out"), at("<i>other"), at("out"), "--out", at("out")}).status == 0);
    REQUIRE(probe("out/compare.html") == 0);
    const std::string compared = read_text_file(at("dom.html"));
    CHECK_THAT(compared.substr(compared.find("<body"), 3000), Says(">0 faults in 1 figures."));
}
