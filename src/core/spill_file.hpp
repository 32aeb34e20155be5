#pragma once
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

namespace anamo {

/// Room on disk, in $TMPDIR, for what would otherwise grow in memory. The file has no name, so even a killed
/// program leaves nothing behind, and it is not made for the first quarter MiB. Any thread may use it.
class SpillFile {
public:
    struct Piece {
        std::int64_t offset = 0;
        std::size_t size = 0;
    };

    /// All who hold one at the same time have the same, since a process may open only so many files.
    static std::shared_ptr<SpillFile> shared();

    SpillFile() = default;
    ~SpillFile();
    SpillFile(const SpillFile&) = delete;
    SpillFile& operator=(const SpillFile&) = delete;

    /// A full disk is a Failure.
    Piece write(std::string_view bytes);
    std::string read(Piece piece) const;

private:
    mutable std::mutex guard_;
    std::string first_;  ///< The pieces before the file was made.
    int descriptor_ = -1;
    std::int64_t end_ = 0;
};

}  // namespace anamo
