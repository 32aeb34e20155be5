#pragma once
#include <optional>
#include <string>

#include "video/clip.hpp"
#include "video/input/converter.hpp"

namespace anamo {

/// Decodes, converts and scales the frames that a ClipSource asks of its file.
class FileReader final : public FrameReader {
public:
    explicit FileReader(const ClipSource& source);

    std::optional<Frequency> frame_rate() const { return pictures_->frame_rate(); }
    std::optional<std::string> caution() const { return pictures_->caution(); }
    /// The frames of the file that lie behind, skipped ones too.
    int position() const { return position_; }
    std::shared_ptr<const Frame> next() override;

private:
    void check(const Picture& picture) const;

    ClipSource source_;
    std::unique_ptr<PictureSource> pictures_;
    std::unique_ptr<Converter> converter_;
    int position_ = 0;
};

}  // namespace anamo
