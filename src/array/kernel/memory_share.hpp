#pragma once
#include <cstddef>

namespace anamo {

/// A claim on the memory that all dies at work share, which is half of the program's allowance.
class MemoryShare {
public:
    /// It is refused if it exceeds `most`, or what the others have left.
    MemoryShare(std::size_t bytes, std::size_t most);
    ~MemoryShare();
    MemoryShare(const MemoryShare&) = delete;
    MemoryShare& operator=(const MemoryShare&) = delete;

    bool granted() const { return bytes_ > 0; }

private:
    std::size_t bytes_ = 0;
};

}  // namespace anamo
