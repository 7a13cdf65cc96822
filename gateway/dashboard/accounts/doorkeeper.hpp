#pragma once

#include <expected>

#include "gateway/dashboard/accounts/guesses.hpp"
#include "gateway/dashboard/denied.hpp"
#include "gateway/dashboard/settings_file.hpp"

namespace d2m::dashboard {

/// Checks the passwords of accounts, and keeps who is signed in. Any thread may call its members.
class Doorkeeper {
public:
    struct Login {
        std::string name;
        std::string password;
        std::string peer;
    };

    /// The file must outlive it.
    explicit Doorkeeper(SettingsFile& file);

    std::expected<Account, Denied> check(const Login& login);

    /// Returns the token for the cookie.
    std::string sign_in(const Account& account);
    void sign_out(const std::string& token);
    /// Nothing if the sign-in has ended.
    std::optional<Account> account_of(const std::string& token);
    /// Nothing if it has been removed, or has got a new password.
    std::optional<Account> as_it_is_now(const std::string& name, std::uint64_t stamp);

private:
    struct Session {
        std::string name;
        std::uint64_t stamp = 0;
        TimePoint began;
    };
    struct State {
        Guesses guesses;
        std::map<std::string, Session> sessions;  ///< By the digest of the token.
        /// By name, a digest of the last right password. A script sends it with every request.
        std::map<std::string, std::string> proven;
        std::map<std::string, int> waiting;  ///< By address, and under the empty text in all.
    };

    /// Nothing if only the slow hash can tell.
    std::optional<std::expected<Account, Denied>> check_quickly(const Login& login,
                                                                const Account* account);
    std::expected<Account, Denied> check_slowly(const Login& login, const Account* account);
    [[nodiscard]] std::string proof_of(const Login& login, const Account& account) const;

    SettingsFile* file_;
    std::string secret_;
    Guarded<State> state_{State{}};
    std::mutex hashing_;  ///< Each hash takes 16 MiB and a core.
};

}  // namespace d2m::dashboard
