#pragma once
#include <sys/socket.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

/// What passes between anamo and its anamo-spice workers. Both come from one build.
namespace anamo::protocol {

constexpr int kSocketDescriptor = 3;
constexpr int kLifelineDescriptor = 4;          ///< A pipe that closes when the parent dies.
constexpr std::size_t kMaxCommandBytes = 1000;  ///< libngspice cuts a command at 1,024 bytes, in silence.

struct Request {
    double cpu_seconds = 0;
    std::string netlist;  ///< Replaces the loaded one, unless it is empty.
    std::vector<std::string> commands;
    std::vector<std::string> vectors;
    double lowest_voltage = 0;
    double highest_voltage = 0;

    template <class Archive>
    void fields(Archive& archive) {
        archive(cpu_seconds, netlist, commands, vectors, lowest_voltage, highest_voltage);
    }
};

struct Reply {
    bool fatal = false;
    std::vector<std::string> output;
    std::vector<std::string> messages;  ///< Standard error.
    std::vector<double> axis;
    std::vector<std::vector<double>> values;  ///< Empty for a vector that does not exist.
    std::vector<std::string> stray_nodes;     ///< Those outside the voltage limits.
    std::vector<double> stray_voltages;
    std::uint64_t peak_kilobytes = 0;

    template <class Archive>
    void fields(Archive& archive) {
        archive(fatal, output, messages, axis, values, stray_nodes, stray_voltages, peak_kilobytes);
    }
};

/// Appends fields to `bytes`, or takes them from it.
template <bool Writing>
struct Archive {
    std::string bytes;
    std::size_t position = 0;

    template <class... Fields>
    void operator()(Fields&... fields) {
        (pass(fields), ...);
    }

    void pass_bytes(void* data, std::size_t size) {
        if (size == 0) return;
        if constexpr (Writing) {
            bytes.append(static_cast<const char*>(data), size);
        } else {
            position += bytes.copy(static_cast<char*>(data), size, position);
        }
    }

    template <class Field>
    void pass(Field& field) {
        if constexpr (std::is_arithmetic_v<Field>) {
            pass_bytes(&field, sizeof field);
        } else {
            std::size_t count = field.size();
            pass(count);
            field.resize(count);
            if constexpr (std::is_arithmetic_v<typename Field::value_type>) {
                pass_bytes(field.data(), count * sizeof field[0]);
            } else {
                for (auto& item : field) pass(item);
            }
        }
    }
};

/// Repeats a partial `send` or `recv`. False if the other side has gone.
template <class Call>
bool transfer(char* data, std::size_t size, Call call) {
    while (size > 0) {
        const ssize_t done = call(data, size);
        if (done < 0 && errno == EINTR) continue;
        if (done <= 0) return false;
        data += done;
        size -= static_cast<std::size_t>(done);
    }
    return true;
}

template <class Message>
bool send_message(int socket, Message& message) {
    Archive<true> archive{std::string(sizeof(std::size_t), '\0')};
    message.fields(archive);
    const std::size_t size = archive.bytes.size() - sizeof size;
    std::memcpy(archive.bytes.data(), &size, sizeof size);
    return transfer(archive.bytes.data(), archive.bytes.size(),
                    [&](char* data, std::size_t count) { return send(socket, data, count, MSG_NOSIGNAL); });
}

template <class Message>
bool receive_message(int socket, Message& message) {
    const auto receive = [&](char* data, std::size_t count) { return recv(socket, data, count, 0); };
    std::size_t size = 0;
    if (!transfer(reinterpret_cast<char*>(&size), sizeof size, receive)) return false;
    Archive<false> archive{std::string(size, '\0')};
    if (!transfer(archive.bytes.data(), size, receive)) return false;
    message.fields(archive);
    return true;
}

}  // namespace anamo::protocol
