#pragma once
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "mc/samples.hpp"

namespace anamo {

/// Raise it when records change: older ones are then not found, and their cases run again.
inline constexpr int kRecordFormat = 5;

/// Records on disk, each under a key that names all that shaped it. Every process appends to a file
/// of its own, a line with a checksum for each record, so none needs a lock and a kill can spoil only the
/// last line. Any thread may call find() and add().
class Journal {
public:
    /// Indexes the files in `folder`, which add() creates. Damaged lines are passed over.
    explicit Journal(std::filesystem::path folder);
    ~Journal();
    Journal(const Journal&) = delete;
    Journal& operator=(const Journal&) = delete;

    /// Among the records that were there at the start.
    std::optional<Record> find(const std::string& key) const;
    /// A full disk is a Failure.
    void add(const std::string& key, const Record& record);
    /// Waits for the disk. A network file system may tell of a fault only now.
    void flush();

private:
    struct Entry {
        std::uint64_t key;
        std::size_t file;
        std::int64_t offset;
    };
    void index(const std::filesystem::path& file);
    [[noreturn]] void fail();

    std::filesystem::path folder_;
    std::vector<std::filesystem::path> files_;
    std::vector<Entry> entries_;  ///< Sorted by key.

    std::mutex writing_;
    int descriptor_ = -1;
    std::chrono::steady_clock::time_point synced_;
};

/// Sixteen hexadecimal digits that no other process will draw, on whatever machine.
std::string unique_token();

}  // namespace anamo
