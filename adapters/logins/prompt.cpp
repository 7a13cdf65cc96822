// The display prompts "Login:" and "Password:", with no line ending and even if it has no account.
// Each is answered with a line. Then comes "OK" or "Login incorrect".
//
// Source: OpenAVC's driver for Sharp's PN series. The last step has a single source, so silence
// counts as success.

#include <utility>

#include "adapters/logins/logins.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

class PromptLogin final : public Login {
public:
    explicit PromptLogin(DisplayAccess access) : access_(std::move(access)) {}

    std::string opened() override {
        stage_ = Stage::name;
        heard_.clear();
        is_welcome_ = false;
        return "";
    }

    Step receive(std::string_view bytes) override {
        Step step;
        for (; !bytes.empty() && !is_ready() && !step.setback; bytes.remove_prefix(1)) {
            constexpr std::size_t enough = 32;
            heard_ += to_lower(bytes.substr(0, 1));
            heard_.erase(0, heard_.size() - std::min(heard_.size(), enough));
            advance(step);
        }
        step.data = is_ready() ? bytes : "";
        return step;
    }

    Step timed_out() override {
        if (stage_ != Stage::verdict) {
            return Login::timed_out();
        }
        stage_ = Stage::ready;
        return {};
    }

    [[nodiscard]] bool is_ready() const override { return stage_ == Stage::ready; }
    [[nodiscard]] bool has_sent_secret() const override {
        return stage_ >= Stage::verdict && !is_welcome_;
    }

private:
    enum class Stage : std::uint8_t { name, password, verdict, ready };

    void advance(Step& step) {
        const bool asks_name = heard_.ends_with("login:");
        if (stage_ == Stage::name && asks_name) {
            step.answer += access_.username + "\r";
            stage_ = Stage::password;
        } else if (stage_ < Stage::verdict && heard_.ends_with("password:")) {
            step.answer += access_.password.value_or("") + "\r";
            stage_ = Stage::verdict;
        } else if (asks_name || heard_.ends_with("incorrect")) {
            step.setback = access_.password ? refused_login() : missing_password();
        } else if (stage_ == Stage::verdict && (heard_.ends_with('\r') || heard_.ends_with('\n'))) {
            // A display may echo the password, which must not pass for its verdict.
            is_welcome_ = trim(heard_) == "ok";
            if (is_welcome_) {
                stage_ = Stage::ready;
            }
        } else {
            return;
        }
        heard_.clear();
    }

    DisplayAccess access_;
    Stage stage_ = Stage::name;
    std::string heard_;
    bool is_welcome_ = false;
};

class PromptHost final : public LoginHost {
public:
    explicit PromptHost(DisplayAccess access) : access_(std::move(access)) {}

    std::string greeting() override { return "Login:"; }

    Step receive(std::string_view bytes) override {
        Step step;
        for (; !bytes.empty() && !is_in_ && !step.hangs_up; bytes.remove_prefix(1)) {
            if (bytes.front() != '\r') {
                line_ += bytes.front() != '\n' && line_.size() < 256 ? bytes.substr(0, 1) : "";
            } else if (!name_) {
                name_ = std::exchange(line_, {});
                step.answer += "\r\nPassword:";
            } else {
                is_in_ = name_ == access_.username && line_ == access_.password.value_or("");
                step.answer += is_in_ ? "\r\nOK\r\n" : "\r\nLogin incorrect\r\n";
                step.hangs_up = !is_in_;
            }
        }
        step.data = is_in_ ? bytes : "";
        return step;
    }

private:
    DisplayAccess access_;
    std::optional<std::string> name_;
    std::string line_;
    bool is_in_ = false;
};

}  // namespace

std::unique_ptr<Login> make_prompt_login(DisplayAccess access) {
    return std::make_unique<PromptLogin>(std::move(access));
}

std::unique_ptr<LoginHost> make_prompt_host(DisplayAccess access) {
    return std::make_unique<PromptHost>(std::move(access));
}

}  // namespace d2m
