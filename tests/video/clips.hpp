#pragma once
#include <string>

#include "video/clip.hpp"

namespace anamo::test {

inline ClipSource source_of(const std::filesystem::path& file) {
    ClipSource source;
    source.file = file;
    return source;
}

/// All frames as raw I420.
inline std::string samples_of(const Clip& clip) {
    std::string samples;
    const auto reader = clip.read();
    while (const auto frame = reader->next()) samples += visible_samples(*frame);
    return samples;
}

/// The message of the InputError that the source gives.
inline std::string refusal_of(const ClipSource& source) {
    try {
        const Clip clip{source};
        return "accepted with " + std::to_string(clip.frame_count()) + " frames";
    } catch (const InputError& error) {
        return error.what();
    }
}

}  // namespace anamo::test
