#include <fmt/core.h>
#include <sys/stat.h>

#include <fstream>
#include <future>

#include "core/csv.hpp"
#include "core/files.hpp"
#include "core/quantity.hpp"
#include "core/settings.hpp"
#include "support/catch.hpp"
#include "support/repeated.hpp"
#include "support/support.hpp"

using namespace anamo;
using test::repeated;
namespace fs = std::filesystem;

TEST_CASE("a huge or endless file is refused without being read", "[limits]") {
    const test::ScratchDirectory scratch;
    const fs::path huge = scratch.write("huge", "rate,psnr\n");
    fs::resize_file(huge, std::uintmax_t{3} << 30);  // A hole, which takes no room.
    CHECK_THROWS_WITH(Settings::from_file(huge), Says("huge: is larger than the limit of 1 MiB"));
    CHECK_THROWS_WITH(CsvReader(huge, {{{"rate"}}}), Says("limit of 1024 MiB"));
    CHECK_THROWS_WITH(CsvReader("/dev/zero", {{{"rate"}}}), Says("is not a text file"));
    CHECK_THROWS_WITH(read_text_file(scratch.path()), Says("is a folder"));

    CsvReader wide{scratch.write("wide", "rate\n" + std::string(2 << 20, '1')), {{{"rate"}}}};
    CHECK_THROWS_WITH(wide.next(), Says("wide:2: the row is longer than the limit"));
}

TEST_CASE("a pipe is read if it has a writer, and refused if not", "[limits]") {
    const test::ScratchDirectory scratch;
    const fs::path pipe = scratch.path() / "pipe";
    REQUIRE(mkfifo(pipe.c_str(), 0600) == 0);
    CHECK_THROWS_WITH(read_text_file(pipe), Says("nothing writes to"));

    // More than a pipe holds, so it is written while it is read.
    const std::string text = repeated("a line\n", 20'000);
    std::fstream writer{pipe, std::ios::in | std::ios::out};
    const auto written = std::async(std::launch::async, [&] {
        writer << text;
        writer.close();
    });
    CHECK(read_text_file(pipe) == text);
}

TEST_CASE("deep nesting is refused before a library can overflow the stack", "[limits]") {
    const std::string hidden_by_commas = repeated("\",\".", 100'000) + "a = 1";
    const std::string dots_in_tables = repeated(repeated("a.", 15) + "a = { x = 1, ", 250);
    for (const std::string& toml : {hidden_by_commas, dots_in_tables, "a = " + std::string(17, '[')})
        CHECK_THROWS_WITH(Settings::from_text("\n" + toml, "s.toml"), Says("s.toml:2: ") && Says("16 deep"));
    CHECK_THROWS_WITH(
        Json::parse("{\"a\":" + std::string(200'000, '[') + std::string(200'000, ']') + ",\"b\":1}"),
        Says("64 deep"));

    const std::string dots(300, '.');
    Settings shallow = Settings::from_text(
        fmt::format("# {0}\na = \"\\\"{0}\"\nb = '''it's\n{0}'''\nc = [{1}]", dots, repeated("1.5, ", 300)));
    shallow.set("d=" + dots);
    CHECK(shallow.text("a", "") == '"' + dots);
    CHECK(shallow.si_numbers("c", "", {}, 0, 2).size() == 300);
    CHECK(shallow.text("d", "") == dots);
    CHECK(Json::parse("\"\\\"" + std::string(100, '[') + '"').text().size() == 101);
}

TEST_CASE("settings that would multiply are refused before they do", "[limits]") {
    const auto grid = [](int axes) {
        std::string toml;
        for (int i = 0; i < axes; ++i) toml += fmt::format("sweep.k{} = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]\n", i);
        return toml;
    };
    CHECK(Settings::from_text(grid(3)).sweep().size() == 1000);
    CHECK_THROWS_WITH(Settings::from_text(grid(12)).sweep(), Says("limit of 1000 points"));
    CHECK_THROWS_WITH(Settings::from_text(grid(3) + "a = [" + repeated("1,", 2000) + "]").sweep(),
                      Says("limit of 256 MiB"));
    CHECK_THROWS_WITH(Settings::from_text("[" + std::string(501, 'a') + "]\nb = 1"),
                      Says("limit of 500 bytes"));
    CHECK_THROWS_WITH(parse_quantity("1" + repeated("Ks", 31), "m"), Says("should be in m"));
}
