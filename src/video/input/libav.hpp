#pragma once
#include <memory>
#include <new>
#include <string>

namespace anamo {

/// For FFmpeg's functions that free an object through a pointer to its pointer.
template <auto free_object>
struct LibavDeleter {
    template <class T>
    void operator()(T* object) const {
        free_object(&object);
    }
};

template <class T, auto free_object>
using LibavPointer = std::unique_ptr<T, LibavDeleter<free_object>>;

template <class T>
T* allocated(T* object) {
    if (object == nullptr) throw std::bad_alloc{};
    return object;
}

/// While it lives, what FFmpeg logs on this thread is not printed, and its first error is kept. Some damage,
/// such as a Matroska file that ends early, shows nowhere else.
class LibavLog {
public:
    LibavLog();
    ~LibavLog();
    LibavLog(const LibavLog&) = delete;
    LibavLog& operator=(const LibavLog&) = delete;

    bool has_error() const { return !error_.empty(); }
    /// The logged error, or else what `status` means.
    std::string cause(int status) const;

private:
    std::string error_;
    std::string* outer_;
};

}  // namespace anamo
