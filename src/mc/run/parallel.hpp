#pragma once
#include <cstddef>
#include <functional>

namespace anamo {

/// Runs `work` in a oneTBB arena of `jobs` threads; 0 is one for each core.
void with_jobs(int jobs, const std::function<void()>& work);

/// Runs task(0) to task(count - 1) on the caller's arena, starting them in order. After a fault no more are
/// started, and the fault of the earliest task is thrown, so it does not depend on the number of threads.
void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& task);

}  // namespace anamo
