// libFuzzer's entry points. It leaves flags that start with two dashes to us.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "targets.hpp"

namespace {
const anamo::fuzz::Target* chosen = nullptr;
}

extern "C" int LLVMFuzzerInitialize(const int* count, char*** words) {
    for (const anamo::fuzz::Target& target : anamo::fuzz::all_targets()) {
        for (int i = 1; i < *count; ++i) {
            if ((*words)[i] == "--target=" + std::string{target.name}) chosen = &target;
        }
    }
    if (chosen != nullptr) return 0;
    std::fputs("give --target=NAME, where NAME is a folder in fuzz/seeds\n", stderr);
    std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    chosen->run({reinterpret_cast<const char*>(bytes), size});
    return 0;
}
