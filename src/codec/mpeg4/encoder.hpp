#pragma once
#include "codec/encoder.hpp"

namespace anamo::mpeg4 {

inline constexpr int kLeastQp = 1;
inline constexpr int kMostQp = 31;

/// An MPEG-4 Part 2 Simple Profile encoder. Its frames' bytes, joined, are an elementary stream (.m4v).
std::unique_ptr<Encoder> make_encoder(ModeRule modes, int qp, const StreamFormat& format);

}  // namespace anamo::mpeg4
