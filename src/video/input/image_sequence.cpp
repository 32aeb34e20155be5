#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <regex>
#include <string>

#include <fnmatch.h>

#include "core/error.hpp"
#include "core/text.hpp"
#include "video/input/picture_source.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
constexpr const char* kDigits = "0123456789";

/// A name with one number in it, as "im%04d.png".
struct NumberedName {
    std::string before;
    std::size_t width = 0;
    std::string after;

    bool matches(const std::string& name) const {
        if (name.size() <= before.size() + after.size() || !name.starts_with(before) ||
            !name.ends_with(after))
            return false;
        const std::string digits = name.substr(before.size(), name.size() - before.size() - after.size());
        return digits.find_first_not_of(kDigits) == std::string::npos && digits.size() >= width &&
               (digits.size() == std::max<std::size_t>(width, 1) || digits.front() != '0');
    }
};

std::optional<NumberedName> numbered_name(const std::string& name) {
    static const std::regex number{"%([0-9]{0,2})d"};
    std::smatch parts;
    if (!std::regex_search(name, parts, number)) return std::nullopt;
    return NumberedName{parts.prefix(), std::stoul("0" + parts.str(1)), parts.suffix()};
}

bool has_image_extension(const fs::path& file) {
    constexpr std::array kExtensions{".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".pgm", ".ppm",
                                     ".pbm", ".pnm", ".webp", ".tga", ".dpx", ".exr",  ".jp2", ".sgi"};
    return std::ranges::count(kExtensions, lower_case(file.extension().string())) > 0;
}

/// "im12.png" gives "im#.png".
std::string without_numbers(const fs::path& file) {
    std::string shape;
    for (const char c : lower_case(file.filename().string())) {
        if (!is_digit(c) || !shape.ends_with('#')) shape += is_digit(c) ? '#' : c;
    }
    return shape;
}

std::vector<std::uint64_t> numbers_in(const fs::path& file) {
    const std::string name = file.filename().string();
    std::vector<std::uint64_t> numbers;
    for (std::size_t at = name.find_first_of(kDigits); at != std::string::npos;) {
        const char* end = std::from_chars(&name[at], name.data() + name.size(), numbers.emplace_back()).ptr;
        at = name.find_first_of(kDigits, static_cast<std::size_t>(end - name.data()));
    }
    return numbers;
}

/// By how much the first number that differs has grown.
std::uint64_t step_between(const fs::path& earlier, const fs::path& later) {
    const std::vector<std::uint64_t> first = numbers_in(earlier);
    const std::vector<std::uint64_t> second = numbers_in(later);
    const auto differing = std::ranges::mismatch(first, second);
    return differing.in1 == first.end() || differing.in2 == second.end() ? 0
                                                                         : *differing.in2 - *differing.in1;
}

class ImageSequence final : public PictureSource {
public:
    explicit ImageSequence(std::vector<fs::path> files) : files_{std::move(files)} {
        // Names that hold times, or every tenth number, have no gaps to find.
        std::size_t single_steps = 0;
        for (std::size_t i = 1; i < files_.size(); ++i)
            single_steps += step_between(files_[i - 1], files_[i]) == 1 ? 1 : 0;
        consecutive_ = 2 * single_steps + 1 >= files_.size();
    }

    std::optional<Frequency> frame_rate() const override { return std::nullopt; }

    const Picture* next() override {
        if (index_ == files_.size()) return nullptr;
        const fs::path& file = files_[index_];
        if (image_ && consecutive_ && step_between(files_[index_ - 1], file) > 1) {
            throw InputError(
                {file.string()},
                fmt::format("follows {}, so an image is missing at frame {}; restore it, or keep "
                            "video.start and video.frames to one side of the gap",
                            files_[index_ - 1].filename().string(), index_));
        }
        image_ = open_container(file);
        const Picture* picture = image_->next();
        if (picture == nullptr) throw InputError({file.string()}, "holds no picture");
        ++index_;
        return picture;
    }

    bool skip() override {
        if (index_ == files_.size()) return false;
        ++index_;
        return true;
    }

private:
    std::vector<fs::path> files_;
    bool consecutive_ = true;
    std::size_t index_ = 0;
    std::unique_ptr<PictureSource> image_;
};
}  // namespace

std::vector<fs::path> sequence_files(const fs::path& clip) {
    std::error_code error;
    const bool is_folder = fs::is_directory(clip, error);
    const std::string pattern = clip.filename().string();
    const std::optional<NumberedName> numbered = is_folder ? std::nullopt : numbered_name(pattern);
    if (!is_folder && (fs::exists(clip, error) || (!numbered && pattern.find('*') == std::string::npos)))
        return {};

    const fs::path folder = is_folder ? clip : clip.parent_path();
    std::vector<std::pair<std::vector<std::uint64_t>, fs::path>> found;
    for (const fs::directory_entry& entry : fs::directory_iterator{folder.empty() ? "." : folder, error}) {
        const std::string name = entry.path().filename().string();
        const bool wanted = numbered ? numbered->matches(name)
                                     : has_image_extension(name) && !name.starts_with('.') &&
                                           (is_folder || fnmatch(pattern.c_str(), name.c_str(), 0) == 0);
        if (std::error_code ignored; wanted && entry.is_regular_file(ignored))
            found.emplace_back(numbers_in(name), folder / name);
    }
    const Place place{clip.string()};
    if (error) throw InputError(place, "cannot read: " + error.message());
    if (found.empty()) {
        throw InputError(place, is_folder
                                    ? "is a folder with no images in it; name a video file"
                                    : "matches no image; %d stands for 1, 2 and so on, and %03d for 001");
    }
    std::ranges::sort(found);
    std::vector<fs::path> files;
    files.reserve(found.size());
    for (auto& entry : found) files.push_back(std::move(entry.second));
    for (const fs::path& file : files) {
        if (without_numbers(file) == without_numbers(files.front())) continue;
        throw InputError(place,
                         fmt::format("holds images of more than one sequence, such as {} and {}; choose "
                                     "one with a pattern, as in \"frame%04d.png\" or \"frame*.png\"",
                                     files.front().filename().string(), file.filename().string()));
    }
    return files;
}

std::unique_ptr<PictureSource> open_sequence(std::vector<fs::path> files) {
    return std::make_unique<ImageSequence>(std::move(files));
}

}  // namespace anamo
