#include "mc/run/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <atomic>
#include <exception>
#include <mutex>

namespace anamo {

void with_jobs(int jobs, const std::function<void()>& work) {
    const int threads = jobs > 0 ? jobs : tbb::info::default_concurrency();
    const tbb::global_control limit{tbb::global_control::max_allowed_parallelism,
                                    static_cast<std::size_t>(threads)};
    tbb::task_arena{threads}.execute(work);
}

void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& task) {
    std::atomic<std::size_t> next{0};
    std::mutex guard;
    std::size_t failed = count;
    std::exception_ptr fault;
    const auto take_tasks = [&] {
        for (std::size_t index = next++; index < count; index = next++) {
            try {
                // A task that waits for parallel work of its own must not pick up another whole task.
                tbb::this_task_arena::isolate([&] { task(index); });
            } catch (...) {
                next = count;
                const std::lock_guard lock{guard};
                if (index < failed) {
                    failed = index;
                    fault = std::current_exception();
                }
            }
        }
    };
    tbb::task_group group;
    for (int thread = 1; thread < tbb::this_task_arena::max_concurrency(); ++thread) group.run(take_tasks);
    group.run_and_wait(take_tasks);
    if (fault) std::rethrow_exception(fault);
}

}  // namespace anamo
