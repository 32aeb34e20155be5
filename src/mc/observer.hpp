#pragma once
#include <cstdint>
#include <mutex>
#include <string>

namespace anamo {

/// Follows a study. Calls may come from any thread, but never two at once.
class RunObserver {
public:
    virtual ~RunObserver() = default;
    /// A stage begins, with `total` units of work.
    virtual void stage(const std::string& /*name*/, std::int64_t /*total*/) {}
    virtual void advance(std::int64_t /*units*/) {}
    virtual void warn(const std::string& /*message*/) {}
};

/// Lets parallel tasks take turns at an observer.
class SharedProgress {
public:
    explicit SharedProgress(RunObserver& observer) : observer_{observer} {}
    void advance(std::int64_t units) {
        const std::lock_guard lock{guard_};
        observer_.advance(units);
    }

private:
    RunObserver& observer_;
    std::mutex guard_;
};

}  // namespace anamo
