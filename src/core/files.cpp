#include "core/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "core/encoding.hpp"
#include "core/error.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
std::string last_error() { return std::generic_category().message(errno); }
}  // namespace

WholeFile::WholeFile(fs::path target) : target_{std::move(target)} {
    static std::atomic<unsigned> serial{0};
    std::error_code ignored;
    if (fs::is_directory(target_, ignored)) throw InputError({target_.string()}, "is a folder, not a file");
    if (fs::is_other(target_, ignored)) {
        descriptor_ = open(target_.c_str(), O_WRONLY | O_CLOEXEC);
    } else {
        if (fs::is_symlink(target_, ignored)) target_ = fs::weakly_canonical(target_);
        temporary_ = target_.parent_path() /
                     fmt::format(".{}.{}-{}.part", target_.filename().string(), getpid(), serial++);
        descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    }
    if (descriptor_ < 0 && errno == ENOENT) throw InputError({target_.string()}, "its folder does not exist");
    if (descriptor_ < 0) fail();
}

WholeFile::~WholeFile() {
    if (descriptor_ >= 0) close(descriptor_);
    if (!temporary_.empty()) unlink(temporary_.c_str());
}

void WholeFile::fail() const { throw Failure(target_.string() + ": cannot write: " + last_error()); }

void WholeFile::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) fail();
        if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
    }
}

void WholeFile::commit() {
    if (temporary_.empty()) return;
    if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), target_.c_str()) != 0) fail();
    temporary_.clear();
}

void write_whole_file(const fs::path& target, std::string_view bytes) {
    WholeFile file{target};
    file.write(bytes);
    file.commit();
}

std::string read_text_file(const fs::path& file, std::size_t max_bytes) {
    const Place place{file.string()};
    std::error_code ignored;
    if (fs::is_directory(file, ignored)) throw InputError(place, "is a folder, not a file");
    std::ifstream stream(file, std::ios::binary);
    if (!stream) throw InputError(place, "cannot read: " + last_error());

    std::string bytes;
    std::array<char, 1 << 16> chunk{};
    while (stream.read(chunk.data(), chunk.size()) || stream.gcount() > 0) {
        bytes.append(chunk.data(), static_cast<std::size_t>(stream.gcount()));
        if (bytes.size() > max_bytes) {
            throw InputError(place, fmt::format("is larger than the limit of {} bytes", max_bytes));
        }
    }
    std::string text = to_plain_utf8(bytes);
    if (text.find('\0') != std::string::npos) throw InputError(place, "is not a text file");
    return text;
}

}  // namespace anamo
