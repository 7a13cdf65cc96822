// The LAN port of Panasonic's displays. Its greeting names one of two protocols, and with " 1 " and
// a token it demands an MD5 ahead of every request. All lines end in CR.
//
//     PDPCONTROL  MD5 of token + password        the serial frames
//     NTCONTROL   MD5 of user:password:token     "00" + command, answered by "00" + the bare value
//
// Other series prompt for a login, and then take the serial frames with a line ending. The protocol
// above sees serial frames in every case.
//
// Source: OpenAVC's simulator of Panasonic's displays.

#include <utility>

#include "adapters/logins/logins.hpp"
#include "support/crypto.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string in_serial_frame(std::string_view content) {
    return "\x02" + std::string{content} + "\x03";
}

std::string_view out_of_serial_frame(std::string_view frame) {
    frame.remove_prefix(frame.starts_with('\x02') ? 1 : 0);
    return frame.substr(0, frame.find('\x03'));
}

std::string ntcontrol_digest(const DisplayAccess& access, std::string_view token) {
    const std::string name = access.username.empty() ? "dispadmin" : access.username;
    return md5_of(name + ":" + access.password.value_or("") + ":" + std::string{token});
}

/// What the serial port would have answered: "QAV:050" for "050", and "QPC:BLT050" for "BLT050".
std::string serial_answer(const std::string& request, const std::string& value) {
    const std::size_t colon = request.find(':');
    const bool is_error = value.starts_with("ER") && (value.size() == 4 || value.size() == 5);
    if (is_error || value.starts_with("QST:") || value.starts_with(request)) {
        return value;
    }
    if (!request.starts_with('Q')) {
        return value.empty() ? request.substr(0, colon) : value;
    }
    if (colon == std::string::npos) {
        return request + ":" + value;
    }
    return value.starts_with(request.substr(colon + 1)) ? request.substr(0, colon + 1) + value
                                                        : request + value;
}

class PanasonicLogin final : public Login {
public:
    explicit PanasonicLogin(DisplayAccess access) : access_(std::move(access)) {}

    std::string opened() override {
        framing_ = Framing::unknown;
        lines_ = {};
        digest_.clear();
        request_.clear();
        prompt_.reset();
        return "";
    }

    Step receive(std::string_view bytes) override {
        if (prompt_) {
            return prompt_->receive(bytes);
        }
        Step step;
        for (const std::string& line : lines_.take(bytes)) {
            if (framing_ == Framing::unknown) {
                step.setback = take_greeting(line);
            } else if (line == "ERRA" || line == "PDPCONTROL ERRA") {
                step.setback = refused_login();
            } else if (framing_ == Framing::bare && line.starts_with("00")) {
                step.data += in_serial_frame(serial_answer(request_, line.substr(2)));
            } else {
                step.data += in_serial_frame(out_of_serial_frame(line));
            }
        }
        if (framing_ == Framing::unknown && to_lower(trim(lines_.unfinished())) == "login:") {
            prompt_ = make_prompt_login(access_);
            return prompt_->receive("Login:");
        }
        return step;
    }

    Step timed_out() override { return prompt_ ? prompt_->timed_out() : Login::timed_out(); }

    std::string wrap(const Request& request) override {
        const std::string frame = text_of(request.frame);
        request_ = out_of_serial_frame(frame);
        return digest_ + (framing_ == Framing::bare ? "00" + request_ : frame) + "\r";
    }

    [[nodiscard]] bool is_ready() const override {
        return prompt_ ? prompt_->is_ready() : framing_ != Framing::unknown;
    }
    [[nodiscard]] bool has_sent_secret() const override {
        return prompt_ ? prompt_->has_sent_secret() : !digest_.empty() && !request_.empty();
    }

private:
    enum class Framing : std::uint8_t { unknown, serial, bare };

    std::optional<Setback> take_greeting(const std::string& line) {
        const auto words = split(trim(line), ' ');
        if (words.size() < 2 || (words[0] != "NTCONTROL" && words[0] != "PDPCONTROL")) {
            return std::nullopt;
        }
        if (words.size() > 2 && !access_.password) {
            return missing_password();
        }
        framing_ = words[0] == "NTCONTROL" ? Framing::bare : Framing::serial;
        if (words.size() > 2) {
            digest_ = framing_ == Framing::bare ? ntcontrol_digest(access_, words[2])
                                                : md5_of(std::string{words[2]} + *access_.password);
        }
        return std::nullopt;
    }

    DisplayAccess access_;
    Framing framing_ = Framing::unknown;
    LoginLines lines_;
    std::string digest_;
    std::string request_;
    std::unique_ptr<Login> prompt_;
};

/// It speaks NTCONTROL, which differs most from the serial port.
class PanasonicHost final : public LoginHost {
public:
    explicit PanasonicHost(DisplayAccess access) : access_(std::move(access)) {}

    std::string greeting() override {
        return access_.password ? "NTCONTROL 1 " + token_ + "\r" : "NTCONTROL 0\r";
    }

    Step receive(std::string_view bytes) override {
        const std::string start =
            (access_.password ? ntcontrol_digest(access_, token_) : "") + "00";
        Step step;
        for (const std::string& line : lines_.take(bytes)) {
            if (!line.starts_with(start)) {
                return {.answer = access_.password ? "ERRA\r" : "ERR1\r",
                        .hangs_up = access_.password.has_value()};
            }
            step.data += in_serial_frame(line.substr(start.size()));
        }
        return step;
    }

    std::string wrap(std::string_view reply) override {
        std::string lines;
        for (const char letter : reply) {
            if (letter != '\x03') {
                frame_ += letter;
                continue;
            }
            const std::string content{out_of_serial_frame(frame_)};
            const std::size_t value_at = content.starts_with('Q') ? content.find(':') + 1 : 0;
            lines += (content.starts_with("ER") ? "ERR3" : "00" + content.substr(value_at)) + "\r";
            frame_.clear();
        }
        return lines;
    }

private:
    DisplayAccess access_;
    std::string token_ = random_hex(4);
    LoginLines lines_;
    std::string frame_;
};

}  // namespace

std::unique_ptr<Login> make_panasonic_login(DisplayAccess access) {
    return std::make_unique<PanasonicLogin>(std::move(access));
}

std::unique_ptr<LoginHost> make_panasonic_host(DisplayAccess access) {
    return std::make_unique<PanasonicHost>(std::move(access));
}

}  // namespace d2m
