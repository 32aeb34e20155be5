#include "video/input/libav.hpp"

#include <array>
#include <cstdio>
#include <mutex>
#include <string_view>

extern "C" {
#include <libavutil/error.h>
#include <libavutil/log.h>
}

namespace anamo {
namespace {
thread_local std::string* first_error = nullptr;

void on_message(void* source, int level, const char* format, va_list arguments) {
    if (first_error == nullptr) {
        av_log_default_callback(source, level, format, arguments);
        return;
    }
    if (level > AV_LOG_ERROR || !first_error->empty()) return;
    std::array<char, 200> line{};
    std::vsnprintf(line.data(), line.size(), format, arguments);
    const std::string_view text{line.data()};
    // Many webcams write JPEG metadata that FFmpeg calls an error, beside sound pictures.
    if (!text.starts_with("unable to decode APP fields")) *first_error = text.substr(0, text.find('\n'));
}
}  // namespace

LibavLog::LibavLog() : outer_{first_error} {
    static std::once_flag installed;
    std::call_once(installed, av_log_set_callback, on_message);
    first_error = &error_;
}

LibavLog::~LibavLog() { first_error = outer_; }

std::string LibavLog::cause(int status) const {
    if (has_error()) return error_;
    std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
    av_strerror(status, text.data(), text.size());
    return text.data();
}

}  // namespace anamo
