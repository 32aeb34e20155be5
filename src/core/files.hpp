#pragma once
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "core/installation.hpp"

namespace anamo {

/// A file that appears under its name whole, on commit(), or not at all.
class WholeFile {
public:
    explicit WholeFile(std::filesystem::path target);
    ~WholeFile();
    WholeFile(const WholeFile&) = delete;
    WholeFile& operator=(const WholeFile&) = delete;

    void write(std::string_view bytes);
    void commit();
    /// Where the bytes are until then, for a library that writes by name.
    const std::filesystem::path& draft() const { return temporary_.empty() ? target_ : temporary_; }

private:
    [[noreturn]] void fail() const;

    std::filesystem::path target_;
    std::filesystem::path temporary_;  ///< Empty for a device or pipe, which is written in place.
    int descriptor_ = -1;
};

/// Removes the drafts that killed programs have left in a folder, and none that is still being written.
void remove_stale_drafts(const std::filesystem::path& folder);

/// $TMPDIR, or /tmp where that is unset or empty.
std::filesystem::path temporary_directory();

void write_whole_file(const std::filesystem::path& target, std::string_view bytes);

/// A text file as UTF-8 with "\n" line ends, whether it was saved with a BOM, as UTF-16 or Latin-1, or
/// with CRLF or CR. A missing, binary or larger file is an InputError.
std::string read_text_file(const std::filesystem::path& file, std::size_t max_bytes = std::size_t{64} << 20);

}  // namespace anamo
