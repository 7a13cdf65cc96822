#include "gateway/dashboard/alerts/mail.hpp"

#include <cctz/time_zone.h>
#include <fmt/format.h>

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

bool is_alphanumeric(char letter) {
    return (letter >= '0' && letter <= '9') || (letter >= 'a' && letter <= 'z') ||
           (letter >= 'A' && letter <= 'Z');
}

bool has_only(std::string_view text, std::string_view signs) {
    return std::ranges::all_of(
        text, [&](char letter) { return is_alphanumeric(letter) || signs.contains(letter); });
}

std::string escaped_byte(char byte) {
    return fmt::format("={:02X}", static_cast<unsigned char>(byte));
}

/// RFC 2047, unless it is short and has only these signs. No character is split between two words.
std::string header_text(std::string_view text, std::string_view harmless) {
    constexpr std::size_t longest_plain = 200;
    constexpr std::size_t bytes_per_word = 18;
    if (text.size() <= longest_plain && has_only(text, harmless)) {
        return std::string{text};
    }
    std::vector<std::string> words;
    while (!text.empty()) {
        const std::size_t length = std::max<std::size_t>(shortened(text, bytes_per_word).size(), 1);
        std::string word = "=?UTF-8?Q?";
        for (const char byte : text.substr(0, length)) {
            word += is_alphanumeric(byte) ? std::string{byte} : escaped_byte(byte);
        }
        words.push_back(word + "?=");
        text.remove_prefix(length);
    }
    return join(words, "\r\n ");
}

std::string mailbox_text(const Mailbox& mailbox) {
    return mailbox.name.empty()
               ? mailbox.address
               : fmt::format("{} <{}>", header_text(mailbox.name, " -_"), mailbox.address);
}

/// RFC 2045. A long line is broken after a space where it has one, which keeps words whole.
std::string quoted_printable(std::string_view text) {
    constexpr std::size_t longest_line = 72;
    std::string encoded;
    for (const std::string_view line : split(text, '\n')) {
        std::string part;
        for (const char byte : trim(line)) {
            if (part.size() >= longest_line) {
                const std::size_t space = part.rfind(' ');
                const std::size_t end =
                    space != std::string::npos && space > 2 ? space + 1 : part.size();
                encoded += part.substr(0, end) + "=\r\n";
                part.erase(0, end);
            }
            part +=
                byte >= ' ' && byte <= '~' && byte != '=' ? std::string{byte} : escaped_byte(byte);
        }
        encoded += part + "\r\n";
    }
    return encoded;
}

}  // namespace

std::optional<Mailbox> parse_mailbox(std::string_view text) {
    Mailbox mailbox;
    text = trim(text);
    if (const std::size_t open = text.rfind('<');
        open != std::string_view::npos && text.ends_with('>')) {
        mailbox.name = unquoted(text.substr(0, open));
        text = text.substr(open + 1, text.size() - open - 2);
    }
    const auto parts = split(text, '@');
    if (parts.size() != 2 || parts[0].empty() || parts[1].empty() || text.size() > 254 ||
        !has_only(parts[0], "!#$%&'*+-/=?^_`{|}~.") || !has_only(parts[1], "-.") ||
        !is_plain_text(mailbox.name)) {
        return std::nullopt;
    }
    mailbox.address = text;
    return mailbox;
}

std::string write_mail(const Letter& letter, const Mailbox& from, const std::vector<Mailbox>& to,
                       WallTime now, std::uint64_t unique) {
    return fmt::format(
        "Date: {}\r\nFrom: {}\r\nTo: {}\r\nSubject: {}\r\nMessage-ID: <{:016x}{}>\r\n"
        "Auto-Submitted: auto-generated\r\nMIME-Version: 1.0\r\n"
        "Content-Type: text/plain; charset=UTF-8\r\n"
        "Content-Transfer-Encoding: quoted-printable\r\n\r\n{}",
        cctz::format("%a, %d %b %Y %H:%M:%S +0000", now, cctz::utc_time_zone()), mailbox_text(from),
        join(names_of(to, mailbox_text), ",\r\n "), header_text(letter.title, " -_.,:/()'"), unique,
        from.address.substr(from.address.find('@')), quoted_printable(letter.text()));
}

}  // namespace d2m::dashboard
