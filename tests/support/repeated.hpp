#pragma once
#include <string>
#include <string_view>

namespace anamo::test {

inline std::string repeated(std::string_view text, int count) {
    std::string all;
    while (count-- > 0) all += text;
    return all;
}

}  // namespace anamo::test
