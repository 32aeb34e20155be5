#include "report/progress.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/table.hpp"

namespace anamo {
namespace {
constexpr int kBarWidth = 30;
constexpr const char* kEraseLine = "\r\033[K";

std::string duration_text(double seconds) {
    const long whole = std::lround(std::ceil(seconds));
    if (whole < 60) return fmt::format("{} s", whole);
    if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
    return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}
}  // namespace

Progress::Progress(std::ostream& stream, bool terminal, std::function<Seconds()> clock)
    : stream_{stream}, terminal_{terminal}, clock_{std::move(clock)} {}

Progress::~Progress() { clear(); }

void Progress::stage(const std::string& name, std::int64_t total) {
    name_ = name;
    total_ = std::max<std::int64_t>(total, 1);
    done_ = 0;
    started_ = shown_ = clock_();
    terminal_ ? show(started_) : say(name);
}

void Progress::advance(std::int64_t units) {
    done_ = std::min(done_ + units, total_);
    const Seconds now = clock_();
    if (now - shown_ >= Seconds{terminal_ ? 0.1 : 30}) show(now);
}

void Progress::show(Seconds now) {
    shown_ = now;
    const double share = static_cast<double>(done_) / static_cast<double>(total_);
    std::string state = fmt::format("{:3} %", static_cast<int>(100 * share));
    if (done_ > 0) state += ", " + duration_text((now - started_).count() * (1 - share) / share) + " left";
    if (!terminal_) return say(name_ + ": " + state);
    const std::string filled(static_cast<std::size_t>(share * kBarWidth), '#');
    stream_ << fmt::format("{}{:<16} [{:<{}}] {}", kEraseLine, name_, filled, kBarWidth, state) << std::flush;
    on_screen_ = true;
}

void Progress::say(const std::string& line) {
    clear();
    stream_ << printable(line) << '\n' << std::flush;
}

void Progress::clear() {
    if (on_screen_) stream_ << kEraseLine << std::flush;
    on_screen_ = false;
}

}  // namespace anamo
