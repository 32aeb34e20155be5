#pragma once
#include <filesystem>
#include <optional>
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

/// A file under $ANAMO_DATA (video/..., pdk/...), or nothing where that is not set.
std::optional<std::filesystem::path> optional_data(const std::string& relative);

/// Real footage from Debian's python3-imageio: 1280x720, 280 frames.
std::filesystem::path cockatoo();

}  // namespace anamo::test
