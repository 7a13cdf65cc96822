#pragma once

#include <string>

#include "protocols/bytes.hpp"

namespace d2m {

/// Listens for what a serial server says in its own name: a line of text such as "Port already in
/// use", or Telnet negotiation. A reset can swallow such words, so what one connection has said
/// holds for the next one too.
class ServerTalk {
public:
    void opened();
    void heard(ByteView bytes);
    /// A display has answered, so any text before that was only a greeting.
    void replied();
    /// Looks at what has been heard since the last call. True if all of it was text.
    bool take_stock();

    [[nodiscard]] bool speaks_telnet() const { return present_.is_telnet || earlier_.is_telnet; }
    /// On one line, and shortened. Empty if there was none.
    [[nodiscard]] const std::string& text() const {
        return present_.text.empty() ? earlier_.text : present_.text;
    }
    [[nodiscard]] bool text_is_greeting() const;
    /// The reason that goes with a protocol's `Obstacle`, if one was heard.
    [[nodiscard]] std::string_view obstacle() const {
        return present_.obstacle.empty() ? earlier_.obstacle : present_.obstacle;
    }

private:
    struct Said {
        std::string text;
        std::string_view obstacle;
        bool is_telnet = false;
    };

    Said present_;
    Said earlier_;
    std::string greeting_;
    Bytes heard_;
    bool has_replied_ = false;
};

}  // namespace d2m
