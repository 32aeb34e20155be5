#include "core/spill_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <mutex>
#include <system_error>

#include "core/error.hpp"
#include "core/files.hpp"

namespace anamo {
namespace {
constexpr std::size_t kBytesInMemory = std::size_t{1} << 18;

[[noreturn]] void fail_to_spill() {
    const std::string cause = std::generic_category().message(errno);
    throw Failure(fmt::format("cannot keep a temporary file in {}: {}; set TMPDIR to a folder with room",
                              temporary_directory().string(), cause));
}

int open_nameless_file() {
    std::string name = temporary_directory() / "anamo-XXXXXX";
    const int descriptor = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor < 0) fail_to_spill();
    unlink(name.c_str());
    return descriptor;
}

/// Repeats a partial pread() or pwrite().
template <class Byte, class Call>
void transfer_piece(int descriptor, Byte* bytes, SpillFile::Piece piece, Call call) {
    for (std::size_t done = 0; done < piece.size;) {
        const ssize_t count =
            call(descriptor, bytes + done, piece.size - done, piece.offset + static_cast<off_t>(done));
        if (count > 0) {
            done += static_cast<std::size_t>(count);
        } else if (count == 0 || errno != EINTR) {
            fail_to_spill();
        }
    }
}
}  // namespace

std::shared_ptr<SpillFile> SpillFile::shared() {
    static std::mutex guard;
    static std::weak_ptr<SpillFile> in_use;
    const std::scoped_lock lock{guard};
    std::shared_ptr<SpillFile> file = in_use.lock();
    if (!file) in_use = file = std::make_shared<SpillFile>();
    return file;
}

SpillFile::~SpillFile() {
    if (descriptor_ >= 0) close(descriptor_);
}

SpillFile::Piece SpillFile::write(std::string_view bytes) {
    const std::scoped_lock lock{guard_};
    const Piece piece{end_, bytes.size()};
    if (descriptor_ < 0 && first_.size() + bytes.size() <= kBytesInMemory) {
        first_ += bytes;
    } else {
        if (descriptor_ < 0) descriptor_ = open_nameless_file();
        transfer_piece(descriptor_, bytes.data(), piece, pwrite);
    }
    end_ += std::ssize(bytes);
    return piece;
}

std::string SpillFile::read(Piece piece) const {
    const std::scoped_lock lock{guard_};
    if (piece.offset < std::ssize(first_)) return first_.substr(piece.offset, piece.size);
    std::string bytes(piece.size, '\0');
    transfer_piece(descriptor_, bytes.data(), piece, pread);
    return bytes;
}

}  // namespace anamo
