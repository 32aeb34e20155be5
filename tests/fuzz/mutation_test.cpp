#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "core/hash.hpp"
#include "core/json.hpp"
#include "core/random.hpp"
#include "harness.hpp"
#include "support/catch.hpp"
#include "targets.hpp"

using namespace anamo;
namespace fs = std::filesystem;

namespace {
std::vector<std::string> seeds_of(const fuzz::Target& target) {
    std::vector<std::string> seeds;
    for (const fs::directory_entry& entry :
         fs::directory_iterator{fs::path{ANAMO_FUZZ_SEEDS} / target.name}) {
        std::ifstream stream{entry.path(), std::ios::binary};
        seeds.emplace_back(std::istreambuf_iterator<char>{stream}, std::istreambuf_iterator<char>{});
    }
    std::sort(seeds.begin(), seeds.end());
    return seeds;
}

/// One edit: a byte changed, a stretch cut out or copied, or an awkward word put in.
std::string mutated(std::string bytes, RandomStream& random) {
    static const std::vector<std::string> words{"-", "0", "1e308", "99999999999", "nan", "\n",
                                                ",", ".", "\"",    "'",           "(",   "{",
                                                "[", "=", "\xB5",  {'\0'}};
    const std::size_t at = random() % bytes.size();
    const std::size_t length = 1 + random() % 12;
    switch (random() % 4) {
        case 0:
            return bytes.replace(at, 1, 1, static_cast<char>(random()));
        case 1:
            return bytes.erase(at, std::min(length, bytes.size() - 1));
        case 2:
            return bytes.insert(at, bytes.substr(random() % bytes.size(), length));
        default:
            return bytes.insert(at, words[random() % words.size()]);
    }
}
}  // namespace

TEST_CASE("a damaged input gives a result or an InputError", "[fuzz]") {
    constexpr int kTrials = 80;
    const fuzz::Target target = GENERATE(from_range(fuzz::all_targets()));
    CAPTURE(target.name);
    const std::vector<std::string> seeds = seeds_of(target);
    REQUIRE(!seeds.empty());
    for (const std::string& seed : seeds) {
        INFO(seed.substr(0, 200));
        CHECK(target.run(seed));
    }

    RandomStream random{{1, 0}, name_hash(target.name)};
    int refused = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
        std::string bytes = seeds[trial % seeds.size()];
        for (int edit = 0; edit <= trial % 3; ++edit) bytes = mutated(bytes, random);
        INFO(Json{bytes}.dump());
        REQUIRE_NOTHROW(refused += target.run(bytes) ? 0 : 1);
    }
    CHECK(refused > 0);
}

TEST_CASE("a fuzzed path stays in its folder", "[fuzz]") {
    for (const char* path : {"/x", "../x", "a/../../x", "\u200B/x", ".\u200B./x", "\\u002Fx"}) {
        const std::string text = fuzz::confined(path);
        CAPTURE(text);
        CHECK(!text.starts_with('/'));
        CHECK_THAT(text, !Says("..") && !Says("\\"));
    }
    CHECK(fuzz::confined("w={a / b} c=0.2fF/um") == "w={a/ b} c=0.2fF/um");
}
