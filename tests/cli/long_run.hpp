#pragma once
#include <algorithm>
#include <chrono>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "child_process.hpp"
#include "core/files.hpp"
#include "core/hash.hpp"
#include "invoke.hpp"
#include "support/support.hpp"

namespace anamo::test {

using Words = std::vector<std::string>;

inline Words operator+(Words left, const Words& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

/// Each assignment behind a --set.
inline Words with_keys(const Words& assignments) {
    Words words;
    for (const std::string& assignment : assignments) words.insert(words.end(), {"--set", assignment});
    return words;
}

/// A small study, and the folders that runs of it leave.
struct LongRun {
    ScratchDirectory folder;
    std::string study = folder.write("study.toml", R"(
        dies = 12
        video = {frames = 3, scale = "48x32"}
        search.range = 2
        encoder.qp = [3, 8, 16, 26]
        cells.ideal = true
        sweep.cells.mirror.gain_sigma = [0.02, 0.05]
    )");
    std::string program = program_directory() / "anamo";

    std::string at(const std::string& name) const { return folder.path() / name; }
    Words run(const std::string& out) const { return {"run", study, "--out", at(out)}; }
    Words optimize(const std::string& out) const { return {"optimize", study, "--out", at(out)}; }
    std::string dies(const std::string& out) const { return read_text_file(at(out + "/dies.csv")); }

    std::string dies_of(const std::string& out, const Words& command) const {
        const Invocation result = invoke(command);
        return result.status == 0 ? dies(out) : out + ": " + result.errors;
    }

    /// The hash of every file, hidden ones too, but for those in state/.
    std::map<std::string, std::string> results(const std::string& out) const {
        std::map<std::string, std::string> hashes;
        for (const auto& file : std::filesystem::recursive_directory_iterator{at(out)}) {
            const std::string name = file.path().lexically_relative(at(out));
            if (file.is_regular_file() && !name.starts_with("state/")) hashes[name] = sha256_of_file(file);
        }
        return hashes;
    }

    std::int64_t kept_passes(const std::string& out) const {
        std::int64_t count = 0;
        std::error_code absent;
        for (const auto& file : std::filesystem::directory_iterator{at(out + "/state/passes"), absent}) {
            const std::string lines = read_text_file(file);
            count += std::count(lines.begin(), lines.end(), '\n');
        }
        return count;
    }

    /// Starts the real program, and kills it once `out` has so many passes. False if it never has.
    bool kill_at(std::int64_t passes, const std::string& out, const Words& command) const {
        const ChildProcess child{Words{program} + command, at("log")};
        return wait_until([&] { return kept_passes(out) >= passes; }, std::chrono::milliseconds{3});
    }
};

}  // namespace anamo::test
