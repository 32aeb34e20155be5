#include "spice/bench/cache.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <optional>
#include <utility>

#include "core/files.hpp"
#include "core/hash.hpp"
#include "spice/worker/deck_log.hpp"
#include "spice/worker/simulation.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

/// Raise the number when a bench or the simulator's options change what is read.
constexpr std::string_view kFormat = "anamo-cell-readings 2 ";

struct StudyFolder {
    std::mutex guard;
    fs::path path;
};

StudyFolder& study_folder() {
    static StudyFolder folder;
    return folder;
}

/// In the order in which they are searched.
std::vector<fs::path> readings_folders() {
    std::vector<fs::path> folders;
    const std::scoped_lock lock{study_folder().guard};
    if (!study_folder().path.empty()) folders.push_back(study_folder().path);
    if (const std::optional<fs::path> cache = cache_folder()) folders.push_back(*cache / "cells");
    return folders;
}

std::string header_for(std::string_view body) { return fmt::format("{}{}\n", kFormat, sha256(body)); }

std::string to_text(const Readings& readings) {
    std::string body;
    for (const std::vector<double>& row : readings) {
        for (const double value : row) body += fmt::format("{} ", value);
        body += '\n';
    }
    return header_for(body) + body;
}

std::optional<Readings> load(const fs::path& file) {
    std::string text;
    try {
        text = read_text_file(file);
    } catch (const InputError&) {
        return std::nullopt;
    }
    const std::string_view body = std::string_view{text}.substr(text.find('\n') + 1);
    if (!text.starts_with(header_for(body))) return std::nullopt;

    Readings readings;
    std::vector<double> row;
    const char* const end = body.data() + body.size();
    for (const char* next = body.data(); next < end; ++next) {
        if (*next == '\n') {
            readings.push_back(std::exchange(row, {}));
        } else {
            next = std::from_chars(next, end, row.emplace_back()).ptr;
        }
    }
    return readings;
}

void store(const fs::path& file, const Readings& readings) {
    try {
        fs::create_directories(file.parent_path());
        write_whole_file(file, to_text(readings));
    } catch (const std::runtime_error&) {
        // A read-only or full cache costs time and nothing else.
    }
}

}  // namespace

std::optional<fs::path> cache_folder() {
    const auto variable = [](const char* name) {
        const char* value = std::getenv(name);
        return fs::path{value == nullptr ? "" : value};
    };
    if (fs::path own = variable("ANAMO_CACHE"); !own.empty()) return own;
    if (const fs::path shared = variable("XDG_CACHE_HOME"); !shared.empty()) return shared / "anamo";
    if (const fs::path home = variable("HOME"); !home.empty()) return home / ".cache/anamo";
    return std::nullopt;
}

Readings cached_readings(const Circuit& circuit, std::string_view procedure,
                         const std::function<Readings()>& simulate) {
    if (DeckLog* log = DeckLog::current()) {
        log->begin_bench(std::string{procedure.substr(0, procedure.find(' '))});
        return simulate();
    }
    const std::vector<fs::path> folders = readings_folders();
    if (folders.empty()) return simulate();
    const std::string key =
        sha256(fmt::format("{}\n{}\n{}\n{}", kFormat, ngspice_version(), procedure, circuit.content_hash()));

    // Threads that want the same readings wait for the first of them.
    static std::array<std::mutex, 256> turns;
    const std::scoped_lock turn{turns[name_hash(key) % turns.size()]};
    std::optional<Readings> readings;
    auto source = folders.begin();
    for (; source != folders.end(); ++source) {
        readings = load(*source / key);
        if (readings) break;
    }
    if (!readings) readings = simulate();
    for (auto lacking = folders.begin(); lacking != source; ++lacking) store(*lacking / key, *readings);
    return *std::move(readings);
}

StudyReadings::StudyReadings(const fs::path& folder) {
    const std::scoped_lock lock{study_folder().guard};
    study_folder().path = folder;
}

StudyReadings::~StudyReadings() {
    const std::scoped_lock lock{study_folder().guard};
    study_folder().path.clear();
}

}  // namespace anamo
