#pragma once
#include "codec/encoder.hpp"

namespace anamo::mpeg4 {

inline constexpr int kLeastQp = 1;
inline constexpr int kMostQp = 31;

/// An MPEG-4 Part 2 encoder: Simple Profile, or Advanced Simple for B frames. Its frames' bytes, joined, are
/// an elementary stream (.m4v).
std::unique_ptr<Encoder> make_encoder(const EncoderSettings& settings, int qp, const StreamFormat& format,
                                      const EncoderShortcuts& shortcuts);

}  // namespace anamo::mpeg4
