#include "adapters/login.hpp"

#include "adapters/logins/logins.hpp"
#include "adapters/protocol.hpp"

namespace d2m {

bool answers_per_connection(const Model& model, const DisplayAccess& access) {
    return access.is_lan && model.describes_frames();
}

const LoginScheme* possible_login(const Model& model) {
    return model.login != nullptr ? model.login : model.protocol->optional_login;
}

std::unique_ptr<LoginHost> make_login_host(const Model& model, const DisplayAccess& access) {
    const bool has_login = model.login != nullptr ? access.is_lan : access.password.has_value();
    const LoginScheme* login = possible_login(model);
    return has_login && login != nullptr ? login->make_host(access) : nullptr;
}

Login::Step Login::timed_out() {
    return {.setback = Setback{Setback::Kind::failed,
                               "the display does not greet or log in as its model does; check the "
                               "model and the port number, that no other controller is connected, "
                               "and set lan = false if this is a serial server"}};
}

std::span<const LoginScheme> login_schemes() {
    static const std::vector<LoginScheme> table{
        {.name = "prompt",
         .make_login = make_prompt_login,
         .make_host = make_prompt_host,
         .has_username = true},
        {.name = "pjlink", .make_login = make_pjlink_login, .make_host = make_pjlink_host},
        {.name = "panasonic",
         .make_login = make_panasonic_login,
         .make_host = make_panasonic_host,
         .has_username = true,
         .has_bare_replies = true},
        {.name = "escvp",
         .make_login = make_escvp_login,
         .make_host = make_escvp_host,
         .longest_password = 16,
         .advice = "In the projector's network menu, Command Communication must be Compatible and "
                   "not Protected, and the password is the Monitor Password"},
        {.name = "jvc",
         .make_login = make_jvc_login,
         .make_host = make_jvc_host,
         .longest_password = 16},
    };
    return table;
}

Setback refused_login() {
    return {Setback::Kind::refused,
            "the display refused the login; correct the password, and the username if it has one"};
}

Setback missing_password() {
    return {Setback::Kind::refused,
            "the display wants a password; set password or password_file, or give --password-file"};
}

}  // namespace d2m
