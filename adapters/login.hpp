#pragma once

#include <memory>

#include "adapters/adapter.hpp"

namespace d2m {

/// How to get into one display.
struct DisplayAccess {
    bool is_lan = false;  ///< The port is the display's own LAN port, where it greets or logs in.
    std::string username;
    std::optional<std::string> password;

    bool operator==(const DisplayAccess&) const = default;
};

/// Whether what is asked on one connection is never answered on the next. That holds for the own
/// LAN port of a display whose model file describes its frames. A serial server passes a late reply
/// to its next client.
bool answers_per_connection(const Model& model, const DisplayAccess& access);

/// Why a connection has to end.
struct Setback {
    enum class Kind : std::uint8_t {
        try_again,  ///< At once, and in another way.
        failed,
        unconfigured,  ///< It needs a password, and none was sent.
        refused,       ///< Trying again soon could lock the account.
        barred,        ///< So could trying again at any time, unless the user asks for it.
    };
    Kind kind = Kind::failed;
    std::string reason;  ///< The cause and the fix.
};

/// The greeting or the login that a connection to a LAN port begins with. One object serves all
/// the connections to a display, and does no I/O. Nothing secret comes out of it but what it sends.
class Login {
public:
    struct Step {
        std::string data;    ///< For the protocol above.
        std::string answer;  ///< To send at once.
        std::optional<Setback> setback;
        bool has_learnt = false;  ///< The connection was of use even if it ends now.
    };

    Login() = default;
    Login(const Login&) = delete;
    Login& operator=(const Login&) = delete;
    virtual ~Login() = default;

    /// Returns what to send at once.
    virtual std::string opened() = 0;
    virtual Step receive(std::string_view bytes) = 0;
    /// The display has been silent for `patience` while the login was not ready.
    virtual Step timed_out();
    virtual Step closed() { return {}; }
    virtual std::string wrap(const Request& request) { return text_of(request.frame); }

    [[nodiscard]] virtual bool is_ready() const = 0;
    [[nodiscard]] virtual Duration patience() const { return 5s; }
    /// Whether this connection has been sent the password, or something made from it, and the
    /// display has not yet said that it is right.
    [[nodiscard]] virtual bool has_sent_secret() const = 0;
};

/// The display's side of a login, for the simulator. It serves one connection.
class LoginHost {
public:
    struct Step {
        std::string data;
        std::string answer;
        bool hangs_up = false;
    };

    LoginHost() = default;
    LoginHost(const LoginHost&) = delete;
    LoginHost& operator=(const LoginHost&) = delete;
    virtual ~LoginHost() = default;

    virtual std::string greeting() = 0;
    virtual Step receive(std::string_view bytes) = 0;
    virtual std::string wrap(std::string_view reply) { return std::string{reply}; }
};

/// A value of `login` in a model file.
struct LoginScheme {
    std::string name;
    std::unique_ptr<Login> (*make_login)(DisplayAccess) = nullptr;
    std::unique_ptr<LoginHost> (*make_host)(DisplayAccess) = nullptr;
    bool has_username = false;
    std::size_t longest_password = 128;
    std::string_view advice;        ///< A further sentence for any login that fails.
    bool has_bare_replies = false;  ///< They may lack the name that they have on a serial port.
};

std::span<const LoginScheme> login_schemes();
/// What a password for this model is for. Null if it takes none.
const LoginScheme* possible_login(const Model& model);
/// Null if a simulated display has no login. An optional one is switched on by a password.
std::unique_ptr<LoginHost> make_login_host(const Model& model, const DisplayAccess& access);

Setback refused_login();
Setback missing_password();

}  // namespace d2m
