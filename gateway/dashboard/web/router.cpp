#include "gateway/dashboard/web/router.hpp"

#include <thread>

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

/// Browsers share cookies among the ports of a host.
std::string cookie_start(const Context& context) {
    return fmt::format("display2mqtt-{}=", context.settings->port);
}

bool is_from_own_page(const httplib::Request& request) {
    return request.has_header("X-Requested-With");
}

std::optional<Denied> identify_account(Context& context, const httplib::Request& request) {
    Doorkeeper& doorkeeper = *context.doorkeeper;
    const std::string token = token_in(context, request);
    auto account = doorkeeper.account_of(token);
    // A browser goes on sending what it was once asked for, which would outlast a sign-out.
    const auto login = is_from_own_page(request)
                           ? std::nullopt
                           : parse_basic_login(request.get_header_value("Authorization"));
    if (account) {
        context.is_unchanged = [&doorkeeper, token, known = account->caller] {
            const auto now = doorkeeper.account_of(token);
            return now && now->caller == known;
        };
    } else if (login) {
        auto checked = doorkeeper.check({login->first, login->second, request.remote_addr});
        if (!checked) {
            return checked.error();
        }
        account = std::move(*checked);
        context.is_unchanged = [&doorkeeper, known = *account] {
            const auto now = doorkeeper.as_it_is_now(known.caller.name, known.stamp);
            return now && now->caller == known.caller;
        };
    } else {
        return Denied{401, "Please sign in."};
    }
    context.caller = account->caller;
    return std::nullopt;
}

std::optional<Denied> identify_without_accounts(Context& context, const httplib::Request& request) {
    const Access& access = context.settings->access;
    if (access.password &&
        !has_password(request.get_header_value("Authorization"), *access.password)) {
        if (request.has_header("Authorization")) {
            std::this_thread::sleep_for(500ms);  // Against guessing
        }
        return Denied{401, "The password is missing or wrong. Any user name will do."};
    }
    const bool is_proven =
        access.password || !access.ingress.empty() || is_loopback(context.settings->host);
    context.caller.role = is_proven ? Role::admin : Role::operator_role;
    for (const char* header : {"X-Remote-User-Name", "X-Remote-User-Display-Name"}) {
        const std::string name = shortened(trim(request.get_header_value(header)), 64);
        if (!access.ingress.empty() && !name.empty() && is_plain_text(name)) {
            context.caller.name = name;
        }
    }
    context.is_unchanged = [file = context.file] { return file->get()->accounts.empty(); };
    return std::nullopt;
}

std::optional<Denied> check_need(const Context& context, Need need) {
    const Caller& caller = context.caller;
    if (need == Need::manager ? caller.is_manager()
                              : std::to_underlying(caller.role) >= std::to_underlying(need)) {
        return std::nullopt;
    }
    if (context.settings->access.is_read_only) {
        return Denied{403, "This dashboard is read-only."};
    }
    constexpr auto who = std::to_array<std::string_view>(
        {"a viewer", "an operator or an admin", "an admin", "an admin of all gateways"});
    return Denied{403, fmt::format("Only {} may do that.", who.at(std::to_underlying(need)))};
}

/// The page says itself what is wrong. The browser would hold its request up to ask.
bool should_challenge(const httplib::Request& request, bool has_accounts) {
    return has_accounts ? !is_from_own_page(request) && !request.has_header("Sec-Fetch-Mode")
                        : !(is_from_own_page(request) && request.has_header("Authorization"));
}

}  // namespace

std::string token_in(const Context& context, const httplib::Request& request) {
    const std::string start = cookie_start(context);
    for (const std::string cookies = request.get_header_value("Cookie");
         const std::string_view cookie : split(cookies, ';')) {
        if (trim(cookie).starts_with(start)) {
            return std::string{trim(cookie).substr(start.size())};
        }
    }
    return "";
}

void set_token(const Context& context, const httplib::Request& request, httplib::Response& response,
               const std::string& token) {
    // Without a Path it holds for the page's own folder, wherever a proxy has put that.
    response.set_header(
        "Set-Cookie",
        fmt::format("{}{}; Max-Age={}; HttpOnly; SameSite=Strict{}", cookie_start(context), token,
                    token.empty() ? 0 : context.file->get()->sign_in_for / 1s,
                    request.get_header_value("Origin").starts_with("https:") ? "; Secure" : ""));
}

BoundedServer::Handler Router::guarded(std::optional<Need> need, Handler handler) const {
    return [shared = context_, need, handler = std::move(handler)](const httplib::Request& request,
                                                                   httplib::Response& response) {
        Context context = shared;
        const bool has_accounts = !context.file->get()->accounts.empty();
        std::optional<Denied> denied;
        if (!has_accounts) {
            denied = identify_without_accounts(context, request);
        } else if (need) {
            denied = identify_account(context, request);
        }
        if (context.settings->access.is_read_only) {
            context.caller.role = Role::viewer;
        }
        if (!denied && need) {
            denied = check_need(context, *need);
        }
        if (denied) {
            answer(response, *denied);
        } else {
            handler(context, request, response);
        }
        if (response.status == 401 && has_accounts) {
            response.set_header("X-Sign-In", "page");
        }
        if (response.status == 401 && should_challenge(request, has_accounts)) {
            response.set_header("WWW-Authenticate",
                                R"(Basic realm="display2mqtt", charset="UTF-8")");
        }
    };
}

void Router::get(const std::string& path, Need need, Handler handler) {
    server_->Get(path, guarded(need, std::move(handler)));
}

void Router::post(const std::string& path, Need need, Handler handler) {
    server_->Post(path, guarded(need, std::move(handler)));
}

void Router::get_openly(const std::string& path, Handler handler) {
    server_->Get(path, guarded(std::nullopt, std::move(handler)));
}

void Router::post_openly(const std::string& path, Handler handler) {
    server_->Post(path, guarded(std::nullopt, std::move(handler)));
}

}  // namespace d2m::dashboard
