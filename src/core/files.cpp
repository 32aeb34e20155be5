#include "core/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <system_error>

#include "core/encoding.hpp"
#include "core/error.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
std::string last_error() { return std::generic_category().message(errno); }

/// A file, device or pipe, open for reading. A pipe that has no writer is refused, not waited for.
class Source {
public:
    explicit Source(const fs::path& file)
        : place_{file.string()}, descriptor_{open(file.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)} {
        if (descriptor_ < 0) throw InputError(place_, "cannot read: " + last_error());
        // A writer that was started beside this program may not have opened the pipe yet.
        constexpr int kGraceMilliseconds = 1000;
        pollfd readable{descriptor_, POLLIN, 0};
        silent_ = poll(&readable, 1, kGraceMilliseconds) == 0;
        fcntl(descriptor_, F_SETFL, 0);
    }
    ~Source() { close(descriptor_); }
    Source(const Source&) = delete;
    Source& operator=(const Source&) = delete;

    /// False at the end.
    bool append_to(std::string& bytes) {
        std::array<char, 1 << 14> chunk{};
        ssize_t count = 0;
        while ((count = read(descriptor_, chunk.data(), chunk.size())) < 0) {
            if (errno != EINTR) throw InputError(place_, "cannot read: " + last_error());
        }
        bytes.append(chunk.data(), static_cast<std::size_t>(count));
        if (silent_ && bytes.empty()) throw InputError(place_, "is a pipe or device that nothing writes to");
        return count > 0;
    }

private:
    Place place_;
    int descriptor_;
    bool silent_ = false;
};

/// The lock ends with the descriptor, and so with a killed program. Sets errno if it is not had.
bool lock_draft(int descriptor, int command) {
    struct flock whole {};
    whole.l_type = F_WRLCK;
    return fcntl(descriptor, command, &whole) == 0;
}

int open_draft(const fs::path& draft) {
    while (true) {
        const int descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
        if (descriptor < 0 || !lock_draft(descriptor, F_OFD_SETLKW)) return descriptor;
        // Another program may have removed it in the moment before the lock.
        if (struct stat status{}; fstat(descriptor, &status) != 0 || status.st_nlink > 0) return descriptor;
        close(descriptor);
    }
}

/// ".NAME.123-4.part"
bool is_draft(const fs::path& file) {
    const std::string numbers = file.stem().extension().string();
    return file.filename().string().starts_with('.') && file.extension() == ".part" &&
           numbers.find('-') != std::string::npos &&
           numbers.find_first_not_of(".-0123456789") == std::string::npos;
}

std::string text_from(std::string_view bytes, const Place& place) {
    std::string text = to_plain_utf8(bytes);
    if (text.find('\0') != std::string::npos)
        throw InputError(place, "is not a text file; save it as plain text, in UTF-8");
    return text;
}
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
        descriptor_ = open_draft(temporary_);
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

void remove_stale_drafts(const fs::path& folder) {
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator{folder, ignored}) {
        if (!is_draft(entry.path()) || !entry.is_regular_file(ignored)) continue;
        const int descriptor = open(entry.path().c_str(), O_WRONLY | O_CLOEXEC);
        if (descriptor < 0) continue;
        const bool locked = lock_draft(descriptor, F_OFD_SETLK);
        // Where a file system has no locks, only age can tell.
        const bool lockless = !locked && errno != EAGAIN && errno != EACCES;
        const auto long_ago = fs::file_time_type::clock::now() - std::chrono::hours{1};
        if (locked || (lockless && entry.last_write_time(ignored) < long_ago))
            fs::remove(entry.path(), ignored);
        close(descriptor);
    }
}

fs::path temporary_directory() {
    const char* const folder = std::getenv("TMPDIR");
    return folder != nullptr && *folder != '\0' ? folder : "/tmp";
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
    const auto check_size = [&](std::uintmax_t size) {
        if (size <= max_bytes) return;
        const std::size_t mebibytes = max_bytes >> 20;
        throw InputError(place, mebibytes > 0
                                    ? fmt::format("is larger than the limit of {} MiB", mebibytes)
                                    : fmt::format("is larger than the limit of {} bytes", max_bytes));
    };
    if (fs::is_regular_file(file, ignored)) check_size(fs::file_size(file, ignored));

    Source source{file};
    std::string bytes;
    // A binary file shows at its start, and need not be read to its end.
    constexpr std::size_t kTellingBytes = 1 << 16;
    while (bytes.size() < kTellingBytes && source.append_to(bytes)) check_size(bytes.size());
    if (bytes.size() < kTellingBytes) return text_from(bytes, place);
    text_from(bytes, place);
    while (source.append_to(bytes)) check_size(bytes.size());
    return text_from(bytes, place);
}

}  // namespace anamo
