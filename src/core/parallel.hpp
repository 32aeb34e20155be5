#pragma once
#include <cstddef>
#include <functional>
#include <iterator>

// All threads start here, so that ThreadSanitizer can be told of every fork and join.
namespace anamo {

inline constexpr int kMaxJobs = 1024;

/// Runs `work` in a oneTBB arena of `jobs` threads; 0 is one for each core.
void with_jobs(int jobs, const std::function<void()>& work);

/// Runs task(0) to task(count - 1) on the caller's arena, starting them in order. After a fault no more are
/// started, and the fault of the earliest task is thrown, so it does not depend on the number of threads.
void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& task);

/// The same for the items of an array.
template <class Items, class Task>
void for_each_item_in_parallel(Items&& items, const Task& task) {
    for_each_in_parallel(std::size(items), [&](std::size_t index) { task(items[index]); });
}

/// The same for two tasks.
void run_both_in_parallel(const std::function<void()>& first, const std::function<void()>& second);

}  // namespace anamo
