#include "gateway/link/server_talk.hpp"

#include <algorithm>
#include <utility>

#include "adapters/protocol.hpp"
#include "protocols/telnet.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_heard = 512;
constexpr std::size_t longest_text = 100;
constexpr std::ptrdiff_t fewest_letters = 4;

bool is_letter(char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
}

/// Bytes at the wrong speed, or the rest of a frame, are hardly ever nearly all printable.
bool is_text(ByteView bytes) {
    const std::string text = text_of(bytes);
    const auto is_readable = [](char letter) {
        return (letter >= ' ' && letter <= '~') || letter == '\r' || letter == '\n' ||
               letter == '\t';
    };
    return std::ranges::count_if(text, is_letter) >= fewest_letters &&
           text.find_first_of(" \n:") != std::string::npos &&
           std::ranges::count_if(text, is_readable) * 4 >= std::ssize(text) * 3 &&
           !text.contains('\x03');  // Frames that are spelled in ASCII end with this.
}

std::string on_one_line(ByteView bytes) {
    std::string line;
    for (const Byte byte : bytes) {
        if (byte > ' ') {
            line += static_cast<char>(byte);
        } else if (!line.empty() && !line.ends_with(' ')) {
            line += ' ';
        }
    }
    return printable(trim(line.substr(0, longest_text))) +
           (line.size() > longest_text ? "..." : "");
}

/// Whether two texts start alike, apart from numbers such as a date.
bool is_same_message(std::string one, std::string other) {
    constexpr std::size_t telling_letters = 16;
    for (std::string* text : {&one, &other}) {
        std::erase_if(*text, [](char letter) { return !is_letter(letter); });
    }
    const std::size_t length = std::min({one.size(), other.size(), telling_letters});
    return length > 0 && one.compare(0, length, other, 0, length) == 0;
}

}  // namespace

void ServerTalk::opened() {
    earlier_ = std::exchange(present_, {});
    heard_.clear();
    has_replied_ = false;
}

void ServerTalk::heard(ByteView bytes) {
    append(heard_, bytes.first(std::min(bytes.size(), most_heard - heard_.size())));
    if (has_replied_) {
        return;
    }
    present_.is_telnet = present_.is_telnet || telnet::has_negotiation(heard_);
    // Those of every protocol count, as the configuration may have the wrong model.
    for (const Protocol& protocol : protocols()) {
        for (const Obstacle& obstacle : protocol.obstacles) {
            if (text_of(heard_).contains(obstacle.bytes)) {
                present_.obstacle = obstacle.reason;
            }
        }
    }
}

void ServerTalk::replied() {
    if (!std::exchange(has_replied_, true)) {
        greeting_ = present_.text.empty() ? on_one_line(heard_) : present_.text;
        earlier_ = {};
    }
    present_.text.clear();
    present_.obstacle = {};
    heard_.clear();
}

bool ServerTalk::take_stock() {
    const Bytes heard = std::exchange(heard_, {});
    if (!is_text(heard)) {
        return false;
    }
    // The first wording stays, so that the reason does not change with the server's clock.
    const std::string line = on_one_line(heard);
    present_.text = is_same_message(line, text()) ? text() : line;
    return true;
}

bool ServerTalk::text_is_greeting() const {
    return is_same_message(text(), greeting_);
}

}  // namespace d2m
