#pragma once

#include "gateway/dashboard/alerts/letter.hpp"

namespace d2m::dashboard {

struct Mailbox {
    std::string name;
    std::string address;
};

/// Reads "ops@example.org" or "Night shift <ops@example.org>".
std::optional<Mailbox> parse_mailbox(std::string_view text);

/// The headers and the body, in plain ASCII. `unique` makes the message's id.
std::string write_mail(const Letter& letter, const Mailbox& from, const std::vector<Mailbox>& to,
                       WallTime now, std::uint64_t unique);

}  // namespace d2m::dashboard
