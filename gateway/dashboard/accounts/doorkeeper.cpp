#include "gateway/dashboard/accounts/doorkeeper.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/fleet/document.hpp"
#include "support/crypto.hpp"
#include "support/log.hpp"
#include "support/password_hash.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr int most_waiting_of_one_address = 12;
constexpr int most_waiting_in_all = 24;
constexpr std::ptrdiff_t most_sessions_of_one_account = 100;

Guesses::Key guesser_of(const Doorkeeper::Login& login) {
    return {login.peer, shortened(login.name, 256)};
}

}  // namespace

Doorkeeper::Doorkeeper(SettingsFile& file) : file_(&file), secret_(random_hex(32)) {}

std::string Doorkeeper::proof_of(const Login& login, const Account& account) const {
    return sha256_of(secret_ + account.password_hash + login.password);
}

std::optional<std::expected<Account, Denied>> Doorkeeper::check_quickly(const Login& login,
                                                                        const Account* account) {
    return state_.with([&](State& state) -> std::optional<std::expected<Account, Denied>> {
        // This comes first, or the quick answer would let somebody guess without limit.
        if (const Duration wait = state.guesses.wait_for(guesser_of(login), read_clock());
            wait > Duration{}) {
            return std::unexpected(Denied{
                429, fmt::format("There have been too many wrong passwords. Try again in {} s.",
                                 std::chrono::ceil<std::chrono::seconds>(wait).count())});
        }
        if (account != nullptr && state.proven[login.name] == proof_of(login, *account)) {
            return *account;
        }
        return std::nullopt;
    });
}

std::expected<Account, Denied> Doorkeeper::check_slowly(const Login& login,
                                                        const Account* account) {
    const std::scoped_lock lock{hashing_};
    if (auto settled = check_quickly(login, account)) {
        return std::move(*settled);
    }
    // A name that does not exist takes as long as one that does.
    const bool is_right = account != nullptr ? matches_hash(login.password, account->password_hash)
                                             : hash_password(login.password).empty();
    return state_.with([&](State& state) -> std::expected<Account, Denied> {
        if (is_right && account != nullptr) {
            state.guesses.succeeded(guesser_of(login));
            state.proven[login.name] = proof_of(login, *account);
            return *account;
        }
        state.guesses.failed(guesser_of(login), read_clock());
        // An unknown name may be a password that was typed into the wrong field.
        log::warning("a wrong password for {} came from {}",
                     account != nullptr ? quote(login.name) : "an unknown name", login.peer);
        return std::unexpected(Denied{401, "The name or the password is wrong."});
    });
}

std::expected<Account, Denied> Doorkeeper::check(const Login& login) {
    const auto settings = file_->get();
    const Account* account = settings->find_account(login.name);
    if (auto settled = check_quickly(login, account)) {
        return std::move(*settled);
    }
    const auto add_waiting = [&](int step) {
        return state_.with([&](State& state) {
            const int own = state.waiting["from " + login.peer] += step;
            const int all = state.waiting[""] += step;
            std::erase_if(state.waiting, [](const auto& each) { return each.second == 0; });
            return own <= most_waiting_of_one_address && all <= most_waiting_in_all;
        });
    };
    auto checked =
        add_waiting(1)
            ? check_slowly(login, account)
            : std::unexpected(Denied{429, "Too many are signing in at once. Try again shortly."});
    add_waiting(-1);
    return checked;
}

std::string Doorkeeper::sign_in(const Account& account) {
    const std::string token = random_hex(32);
    const TimePoint now = read_clock();
    const Duration lasts = file_->get()->sign_in_for;
    state_.with([&](State& state) {
        auto& sessions = state.sessions;
        std::erase_if(sessions, [&](const auto& each) { return each.second.began + lasts < now; });
        const auto is_own = [&](const auto& each) {
            return each.second.name == account.caller.name;
        };
        if (std::ranges::count_if(sessions, is_own) >= most_sessions_of_one_account) {
            sessions.erase(std::ranges::min_element(sessions, {}, [&](const auto& each) {
                return is_own(each) ? each.second.began : never;
            }));
        }
        sessions[sha256_of(token)] = {account.caller.name, account.stamp, now};
    });
    return token;
}

void Doorkeeper::sign_out(const std::string& token) {
    state_.with([&](State& state) { state.sessions.erase(sha256_of(token)); });
}

std::optional<Account> Doorkeeper::account_of(const std::string& token) {
    const auto session = state_.with([&](const State& state) {
        const auto found = state.sessions.find(sha256_of(token));
        return found != state.sessions.end() ? std::optional{found->second} : std::nullopt;
    });
    if (!session || session->began + file_->get()->sign_in_for < read_clock()) {
        return std::nullopt;
    }
    return as_it_is_now(session->name, session->stamp);
}

std::optional<Account> Doorkeeper::as_it_is_now(const std::string& name, std::uint64_t stamp) {
    const auto settings = file_->get();
    const Account* account = settings->find_account(name);
    return account != nullptr && account->stamp == stamp ? std::optional{*account} : std::nullopt;
}

}  // namespace d2m::dashboard
