#include "core/spill_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <mutex>
#include <system_error>

#include "core/error.hpp"

namespace anamo {
namespace {
std::string spill_folder() {
    const char* folder = std::getenv("TMPDIR");
    return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

[[noreturn]] void fail_to_spill() {
    const std::string cause = std::generic_category().message(errno);
    throw Failure(fmt::format("cannot keep a temporary file in {}: {}; set TMPDIR to a folder with room",
                              spill_folder(), cause));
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

SpillFile::SpillFile() {
    std::string name = spill_folder() + "/anamo-XXXXXX";
    descriptor_ = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor_ < 0) fail_to_spill();
    unlink(name.c_str());
}

SpillFile::~SpillFile() { close(descriptor_); }

SpillFile::Piece SpillFile::write(std::string_view bytes) {
    const Piece piece{end_.fetch_add(std::ssize(bytes)), bytes.size()};
    transfer_piece(descriptor_, bytes.data(), piece, pwrite);
    return piece;
}

std::string SpillFile::read(Piece piece) const {
    std::string bytes(piece.size, '\0');
    transfer_piece(descriptor_, bytes.data(), piece, pread);
    return bytes;
}

}  // namespace anamo
