#pragma once
#include <filesystem>
#include <string>
#include <string_view>

namespace anamo::test {

/// A fresh directory that is removed with all it holds.
class ScratchDirectory {
public:
    ScratchDirectory();
    ~ScratchDirectory();
    ScratchDirectory(const ScratchDirectory&) = delete;
    ScratchDirectory& operator=(const ScratchDirectory&) = delete;

    const std::filesystem::path& path() const { return path_; }
    std::filesystem::path write(const std::string& name, std::string_view content) const;

private:
    std::filesystem::path path_;
};

/// Real footage from Debian's python3-imageio: 1280x720, 280 frames.
std::filesystem::path cockatoo();

}  // namespace anamo::test
