#include "core/hash.hpp"

#include <fmt/core.h>

#include <array>
#include <fstream>
#include <new>

#include "core/error.hpp"

extern "C" {
#include <libavutil/mem.h>
#include <libavutil/sha.h>
}

namespace anamo {

Sha256::Sha256() : state_{av_sha_alloc(), av_free} {
    if (!state_) throw std::bad_alloc();
    av_sha_init(state_.get(), 256);
}

void Sha256::add(std::string_view bytes) {
    av_sha_update(state_.get(), reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
}

std::string Sha256::finish() {
    std::array<std::uint8_t, 32> digest{};
    av_sha_final(state_.get(), digest.data());
    std::string text;
    for (const std::uint8_t byte : digest) text += fmt::format("{:02x}", byte);
    return text;
}

std::string sha256(std::string_view bytes) {
    Sha256 hash;
    hash.add(bytes);
    return hash.finish();
}

std::string sha256_of_file(const std::filesystem::path& file) {
    std::ifstream stream(file, std::ios::binary);
    if (!stream) throw InputError({file.string()}, "cannot read");
    Sha256 hash;
    std::array<char, 1 << 16> chunk{};
    while (stream.read(chunk.data(), chunk.size()) || stream.gcount() > 0) {
        hash.add({chunk.data(), static_cast<std::size_t>(stream.gcount())});
    }
    return hash.finish();
}

}  // namespace anamo
