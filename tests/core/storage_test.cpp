#include <sys/resource.h>

#include <cmath>
#include <csignal>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/hash.hpp"
#include "core/json.hpp"
#include "core/random.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;
namespace fs = std::filesystem;

namespace {
std::ptrdiff_t entries_in(const fs::path& folder) {
    return std::distance(fs::directory_iterator{folder}, {});
}
}  // namespace

TEST_CASE("a file appears whole or not at all") {
    const test::ScratchDirectory folder;
    const fs::path target = folder.write("out.txt", "old");
    {
        WholeFile abandoned{target};
        abandoned.write("new");
    }
    CHECK(read_text_file(target) == "old");
    write_whole_file(target, "new");
    CHECK(read_text_file(target) == "new");
    CHECK(entries_in(folder.path()) == 1);
    CHECK_THROWS_AS(write_whole_file(folder.path() / "no/file", ""), InputError);
    CHECK_THROWS_AS(write_whole_file(folder.path(), ""), InputError);
}

TEST_CASE("a full disk fails and keeps the old file") {
    const test::ScratchDirectory folder;
    const fs::path target = folder.write("out.txt", "old");
    rlimit before{};
    getrlimit(RLIMIT_FSIZE, &before);
    const rlimit small{1000, before.rlim_max};
    const auto handler = std::signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &small);
    std::string message;
    try {
        write_whole_file(target, std::string(5000, 'x'));
    } catch (const Failure& failure) {
        message = failure.what();
    }
    setrlimit(RLIMIT_FSIZE, &before);
    std::signal(SIGXFSZ, handler);

    CHECK_THAT(message, Says("out.txt: cannot write"));
    CHECK(read_text_file(target) == "old");
    CHECK(entries_in(folder.path()) == 1);
}

TEST_CASE("what is not a small text file is refused") {
    const test::ScratchDirectory folder;
    CHECK_THROWS_WITH(read_text_file(folder.path() / "none"), Says("none: cannot read"));
    CHECK_THROWS_WITH(read_text_file(folder.write("binary", {"a\0b", 3})), Says("not a text file"));
    CHECK_THROWS_WITH(read_text_file(folder.write("long", "abcdef"), 5), Says("limit of 5"));
}

TEST_CASE("hashes match their published test vectors") {
    const test::ScratchDirectory folder;
    CHECK(sha256("abc") == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    CHECK(sha256_of_file(folder.write("a", std::string(1000000, 'a'))) ==
          "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
    CHECK(name_hash("foobar") == 0x85944171f73967e8);
}

TEST_CASE("a random stream is Philox at its address") {
    // Random123's known answer for a zero key and counter.
    CHECK(RandomStream{{0, 0}, 0}() == 0x16554d9eca36314c);
    const auto first = RandomStream{{1, 2}, 3, 4, 5}();
    for (RandomStream other :
         {RandomStream{{9, 2}, 3, 4, 5}, RandomStream{{1, 9}, 3, 4, 5}, RandomStream{{1, 2}, 9, 4, 5},
          RandomStream{{1, 2}, 3, 9, 5}, RandomStream{{1, 2}, 3, 4, 9}}) {
        CHECK(other() != first);
    }
}

TEST_CASE("neighbouring dies draw independent standard normals") {
    constexpr int kCount = 40000;
    RandomStream one{{1, 0}, 0};
    RandomStream next{{1, 1}, 0};
    double sum = 0;
    double squares = 0;
    double products = 0;
    for (int i = 0; i < kCount; ++i) {
        const double x = one.normal();
        sum += x;
        squares += x * x;
        products += x * next.normal();
    }
    const double standard_error = 1 / std::sqrt(kCount);
    CHECK_THAT(sum / kCount, WithinAbs(0, 4 * standard_error));
    CHECK_THAT(squares / kCount, WithinAbs(1, 4 * std::sqrt(2.0) * standard_error));
    CHECK_THAT(products / kCount, WithinAbs(0, 4 * standard_error));
}

TEST_CASE("JSON keeps order, text and undefined values") {
    Json value;
    value.set("z", std::nan("")).set("a", std::vector{0.1, 2.0}).set("text", "\"\n\xFF").set("n", 3);
    const std::string text = "{\"z\":null,\"a\":[0.1,2.0],\"text\":\"\\\"\\n\uFFFD\",\"n\":3}";
    CHECK(value.dump() == text);
    CHECK(Json::parse(text).dump() == text);
    CHECK(value["a"][1].number() == 2);
    CHECK(value["missing"]["deeper"].is_null());
    CHECK_THROWS_AS(Json::parse("{"), InputError);
}
