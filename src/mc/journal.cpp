#include "mc/journal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>

#include "core/error.hpp"
#include "core/hash.hpp"
#include "core/installation.hpp"
#include "core/json_fields.hpp"

namespace anamo {
namespace fs = std::filesystem;

// Every number comes back to the last bit.
void fields(JsonFields& json, Reading& reading) {
    json("value", reading.value);
    json("segments", reading.segments);
    json("regions", reading.regions);
}

void fields(JsonFields& json, Record& record) {
    json.named("readings", record.entries, &Record::Entry::measure, &Record::Entry::reading);
    json.if_any("reason", record.reason);
    json("detail", record.detail);
}

namespace {
// A line is "CHECKSUM KEY RECORD", where the checksum covers the rest and the key is a hash.
constexpr std::size_t kChecksumDigits = 16;
constexpr std::size_t kKeyDigits = 32;
constexpr std::size_t kKeyStart = kChecksumDigits + 1;
constexpr std::size_t kRecordStart = kKeyStart + kKeyDigits + 1;
constexpr const char* kExtension = ".passes";

std::string digest(const std::string& key) {
    return sha256(fmt::format("{} {} {}", kRecordFormat, program_version(), key)).substr(0, kKeyDigits);
}

std::string checksum(std::string_view text) { return sha256(text).substr(0, kChecksumDigits); }

bool is_whole(std::string_view line) {
    return line.size() > kRecordStart && line.starts_with(checksum(line.substr(kKeyStart)));
}

[[noreturn]] void fail_to_read(const fs::path& file) {
    throw Failure(file.string() + ": cannot read: " + std::generic_category().message(errno));
}
}  // namespace

std::string unique_token() {
    std::random_device entropy;
    return fmt::format("{:08x}{:08x}", entropy(), entropy());
}

Journal::Journal(fs::path folder) : folder_{std::move(folder)} {
    std::error_code absent;
    for (const fs::directory_entry& entry : fs::directory_iterator{folder_, absent}) {
        if (entry.path().extension() == kExtension) index(entry.path());
    }
    std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) { return a.key < b.key; });
}

Journal::~Journal() {
    if (descriptor_ < 0) return;
    fdatasync(descriptor_);
    close(descriptor_);
}

void Journal::index(const fs::path& file) {
    std::ifstream stream{file, std::ios::binary};
    if (!stream) fail_to_read(file);
    std::string line;
    for (std::int64_t offset = 0; std::getline(stream, line); offset += std::ssize(line) + 1) {
        if (is_whole(line))
            entries_.push_back({name_hash(line.substr(kKeyStart, kKeyDigits)), files_.size(), offset});
    }
    if (stream.bad()) fail_to_read(file);
    files_.push_back(file);
}

std::optional<Record> Journal::find(const std::string& key) const {
    const std::string wanted = digest(key);
    const std::uint64_t hash = name_hash(wanted);
    const auto entry = std::partition_point(entries_.begin(), entries_.end(),
                                            [&](const Entry& each) { return each.key < hash; });
    if (entry == entries_.end() || entry->key != hash) return std::nullopt;
    std::ifstream stream{files_[entry->file], std::ios::binary};
    std::string line;
    if (!std::getline(stream.seekg(entry->offset), line)) fail_to_read(files_[entry->file]);
    if (!is_whole(line) || line.compare(kKeyStart, kKeyDigits, wanted) != 0) return std::nullopt;
    return from_json<Record>(Json::parse(std::string_view{line}.substr(kRecordStart)));
}

void Journal::fail() {
    const std::string cause = std::generic_category().message(errno);
    // The file may end in half a line, so it takes no more.
    if (descriptor_ >= 0) close(descriptor_);
    descriptor_ = -1;
    throw Failure(
        fmt::format("{}: cannot write: {}. The finished dies are kept, and the same command goes on "
                    "from them",
                    folder_.string(), cause));
}

void Journal::flush() {
    const std::lock_guard lock{writing_};
    if (descriptor_ >= 0 && fdatasync(descriptor_) != 0) fail();
}

void Journal::add(const std::string& key, const Record& record) {
    const std::string body = digest(key) + " " + to_json(record).dump();
    const std::string line = checksum(body) + " " + body + "\n";
    const std::lock_guard lock{writing_};
    const auto now = std::chrono::steady_clock::now();
    if (descriptor_ < 0) {
        std::error_code reported_by_open;
        fs::create_directories(folder_, reported_by_open);
        const fs::path file = folder_ / (unique_token() + kExtension);
        descriptor_ = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor_ < 0) fail();
        synced_ = now;
    }
    for (std::string_view rest = line; !rest.empty();) {
        const ssize_t written = write(descriptor_, rest.data(), rest.size());
        if (written < 0 && errno != EINTR) fail();
        if (written > 0) rest.remove_prefix(static_cast<std::size_t>(written));
    }
    // A kill loses nothing that was written; this bounds what a power cut loses.
    if (now - synced_ < std::chrono::seconds{2}) return;
    if (fdatasync(descriptor_) != 0) fail();
    synced_ = now;
}

}  // namespace anamo
