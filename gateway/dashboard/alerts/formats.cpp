#include "gateway/dashboard/alerts/formats.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/alerts/mail.hpp"
#include "support/text.hpp"
#include "support/time_zone.hpp"

namespace d2m::dashboard {
namespace {

/// It shows as nothing, and keeps the characters on either side from being taken together.
constexpr std::string_view word_joiner = "\xE2\x81\xA0";

Document for_json(const Letter& letter, const Notice& notice) {
    constexpr std::size_t most_entries = 10'000;
    Document body{{"title", letter.title},
                  {"message", letter.text()},
                  {"link", or_null(letter.link)},
                  {"problems", Document::array()},
                  {"recovered", Document::array()}};
    for (const Notice::Begun& begun : notice.problems | std::views::take(most_entries)) {
        body["problems"].push_back(begun.problem.describe());
    }
    for (const auto& [problem, recovery] : notice.recovered | std::views::take(most_entries)) {
        body["recovered"].emplace_back(problem.describe())["until"] =
            TimeZone::fixed(problem.utc_offset).format(recovery.time);
    }
    return body;
}

/// JSON goes to the server's root, so the topic moves from the URL into the body.
Document for_ntfy(const Letter& letter, std::string& url) {
    const std::size_t query = std::min(url.find_first_of("?#"), url.size());
    const std::size_t end = url.find_last_not_of('/', query - 1) + 1;
    const std::size_t start = url.rfind('/', end - 1) + 1;
    Document body{{"topic", url.substr(start, end - start)},
                  {"title", letter.title},
                  {"message", letter.text()},
                  {"priority", letter.has_problems ? 4 : 3},
                  {"tags", {letter.has_problems ? "warning" : "white_check_mark"}}};
    if (!letter.link.empty()) {
        body["click"] = letter.link;
    }
    url.erase(start, query - start);
    return body;
}

/// Slack has only three signs that must be escaped. Chats that copy it also act on `@channel`.
std::string slack_text(std::string_view text) {
    std::string escaped;
    for (std::size_t at = 0; at < text.size(); ++at) {
        constexpr std::array entities{"&amp;", "&lt;", "&gt;"};
        const std::size_t sign = std::string_view{"&<>"}.find(text[at]);
        escaped += sign != std::string_view::npos ? entities.at(sign) : text.substr(at, 1);
        const std::string next = text[at] == '@' ? to_lower(text.substr(at + 1, 8)) : "";
        for (const char* crowd : {"all", "channel", "everyone", "here"}) {
            escaped += next.starts_with(crowd) ? word_joiner : "";
        }
    }
    return escaped;
}

Document for_slack(const Letter& letter) {
    const bool repeats_title = letter.paragraphs.front().text.starts_with(letter.title);
    return {
        {"text", slack_text(repeats_title ? letter.text() : letter.title + "\n\n" + letter.text())},
        {"mrkdwn", false}};
}

/// A `TextBlock` renders Markdown, and works out what stands in double braces.
std::string markdown_text(std::string_view text) {
    std::string escaped;
    const std::size_t first_other = text.find_first_not_of("0123456789");
    for (std::size_t at = 0; at < text.size(); ++at) {
        const bool begins_list = at == first_other && std::string_view{"#+-.)"}.contains(text[at]);
        escaped += begins_list || std::string_view{"\\`*_[]<>~&"}.contains(text[at]) ? "\\" : "";
        escaped += text[at];
        escaped += text.substr(at, 2) == "{{" ? word_joiner : "";
    }
    return escaped;
}

Document for_teams(const Letter& letter) {
    const auto block = [](std::string text) {
        return Document{{"type", "TextBlock"}, {"text", std::move(text)}, {"wrap", true}};
    };
    Document card{{"$schema", "http://adaptivecards.io/schemas/adaptive-card.json"},
                  {"type", "AdaptiveCard"},
                  {"version", "1.5"}};
    card["body"].emplace_back(block(markdown_text(letter.title)))["weight"] = "Bolder";
    for (const auto& [text, link] : letter.paragraphs) {
        card["body"].push_back(
            block(markdown_text(text) + (link.empty() ? "" : fmt::format(" [Open]({})", link))));
    }
    const Document attachment{{"contentType", "application/vnd.microsoft.card.adaptive"},
                              {"content", std::move(card)}};
    return {{"type", "message"}, {"attachments", Document::array({attachment})}};
}

}  // namespace

Transfer transfer_for(const ChannelSettings& channel, const Letter& letter, const Notice& notice,
                      WallTime now, std::uint64_t unique) {
    using enum ChannelSettings::Format;
    Transfer transfer{.url = channel.url,
                      .ca_file = channel.ca_file,
                      .token = channel.token,
                      .username = channel.username,
                      .password = channel.password};
    if (channel.format == mail) {
        const auto mailbox = [](const std::string& text) {
            return parse_mailbox(text).value_or(Mailbox{});
        };
        std::vector<Mailbox> to;
        std::ranges::transform(channel.to, std::back_inserter(to), mailbox);
        transfer.sender = mailbox(channel.from).address;
        transfer.recipients = names_of(to, &Mailbox::address);
        transfer.body = write_mail(letter, mailbox(channel.from), to, now, unique);
    } else if (channel.format == ntfy) {
        transfer.body = text_of(for_ntfy(letter, transfer.url));
    } else if (channel.format == slack) {
        transfer.body = text_of(for_slack(letter));
    } else {
        transfer.body =
            text_of(channel.format == teams ? for_teams(letter) : for_json(letter, notice));
    }
    return transfer;
}

}  // namespace d2m::dashboard
