#include "gateway/dashboard/alerts/letter.hpp"

#include <map>
#include <set>

#include <fmt/format.h>

#include "support/text.hpp"
#include "support/time_zone.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t most_in_full = 5;
/// Of many, a few serve as examples.
constexpr std::size_t most_examples = 3;
constexpr std::size_t room_for_problems = 2000;
constexpr std::size_t room_for_all = 2900;

struct Wording {
    std::string_view status;
    std::string_view what;
    std::string_view what_was;
    std::string_view advice;
};

constexpr auto wordings = std::to_array<Wording>({
    {"offline", "does not answer", "did not answer", "Check its power and its cable."},
    {"dark", "is dark", "was dark", "Check whether that is meant, and switch it on if not."},
    {"wrong_source", "shows the wrong input", "showed the wrong input",
     "Check whether that is meant, and switch it back if not."},
    {"no_signal", "has no signal", "had no signal", "Check the player and its cable."},
    {"left_on", "has been left on", "was left on",
     "Check whether it is still needed, and switch it off if not."},
    {"fault", "has a fault", "had a fault", "Check the display, which may need service."},
    {"hot", "is too hot", "was too hot", "Check its vents and fans."},
    {"gateway_down", "is down", "was down", "Check its power, its network and its log."},
    {"broker_down", "cannot be reached", "could not be reached",
     "No screen is watched until it is back."},
    {"", "has a problem", "had a problem", "Check the display."},
});

const Wording& wording_of(const Problem& problem) {
    return *std::ranges::find(wordings.begin(), wordings.end() - 1, problem.status,
                              &Wording::status);
}

/// On one line, and not too long.
std::string clipped(std::string text, std::size_t longest) {
    std::ranges::replace_if(
        text, [](char letter) { return letter == '\n' || letter == '\r' || letter == '\t'; }, ' ');
    text = printable(trim(text));
    return text.size() > longest ? shortened(text, longest) + "…" : text;
}

/// "Entrance (Lobby, seattle)"
std::string subject_of(const Problem& problem) {
    const std::string name = clipped(problem.name, 120);
    switch (problem.kind) {
        case Problem::Kind::broker:
            return "The MQTT broker";
        case Problem::Kind::gateway:
            return "The gateway " + name;
        case Problem::Kind::port:
            return fmt::format("The port {} ({})", name, problem.gateway);
        default:
            return fmt::format("{} ({}{}{})", name, clipped(problem.area, 80),
                               problem.area.empty() ? "" : ", ", problem.gateway);
    }
}

/// "09:14 on 2027-03-30", on the gateway's clock.
std::string when(const Problem& problem, WallTime time) {
    const std::string iso = TimeZone::fixed(problem.utc_offset).format(time);
    return fmt::format("{}{} on {}", iso.substr(11, 5), problem.utc_offset == 0s ? " UTC" : "",
                       iso.substr(0, 10));
}

std::string link_to(const Problem& problem, const std::string& public_url) {
    if (public_url.empty() || problem.kind == Problem::Kind::broker) {
        return public_url;
    }
    return problem.display.empty()
               ? fmt::format("{}#/gateways?gateway={}", public_url, problem.gateway)
               : fmt::format("{}#/display/{}/{}", public_url, problem.gateway, problem.display);
}

std::string headline_of(const Problem& problem) {
    return fmt::format("{} {}", subject_of(problem), wording_of(problem).what);
}

std::string headline_of(const Problem& problem, const Recovery& recovery) {
    constexpr std::array endings{"has recovered", "is resting now", "has been removed"};
    return fmt::format("{} {}", subject_of(problem), endings.at(std::to_underlying(recovery.kind)));
}

std::string account_of(const Notice::Begun& begun) {
    const Problem& problem = begun.problem;
    std::string text =
        fmt::format("{}, since {}.", headline_of(problem), when(problem, problem.since));
    const std::string reason = clipped(problem.reason, 500);
    if (!reason.empty()) {
        const bool is_a_word = problem.kind == Problem::Kind::broker;
        text +=
            fmt::format(" {}{}{}", is_a_word ? to_upper(reason.substr(0, 1)) : reason.substr(0, 1),
                        reason.substr(1), reason.ends_with('.') ? "" : ".");
    }
    if (!reason.contains("; check ") || problem.kind == Problem::Kind::broker) {
        text += fmt::format(" {}", wording_of(problem).advice);
    }
    if (begun.calm_needed > 0s) {
        const bool is_short = begun.calm_needed < 2min;
        text += fmt::format(
            " This comes and goes, so you will hear no more of it until it has been right for {} "
            "{}.",
            begun.calm_needed / (is_short ? 1s : 60s), is_short ? "seconds" : "minutes");
    }
    return text;
}

std::string counted(std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// "1000 problems on 50 gateways: 900 offline, 100 dark."
std::string summary_of(const std::vector<Notice::Begun>& problems) {
    std::map<std::string, std::size_t> statuses;
    std::set<std::string> gateways;
    for (const Notice::Begun& begun : problems) {
        const std::string_view status = wording_of(begun.problem).status;
        ++statuses[std::string{status.empty() ? "other" : status}];
        gateways.insert(begun.problem.gateway);
    }
    gateways.erase("");
    std::string counts = join(names_of(statuses, [](const auto& entry) {
        return fmt::format("{} {}", entry.second, entry.first);
    }));
    std::ranges::replace(counts, '_', ' ');
    return fmt::format(
        "{} on {}: {}.", counted(problems.size(), "problem"),
        gateways.size() == 1 ? *gateways.begin() : counted(gateways.size(), "gateway"), counts);
}

/// Adds the first few of a list, and says how many more there are.
template <typename Items, typename Write>
void add_some(Letter& letter, const Items& items, std::size_t room, std::string_view rest,
              Write write) {
    std::size_t count = 0;
    for (const std::size_t most = items.size() <= most_in_full ? items.size() : most_examples;
         count < most; ++count) {
        letter.paragraphs.push_back(write(items[count]));
        if (letter.text().size() > room) {
            letter.paragraphs.pop_back();
            break;
        }
    }
    if (count < items.size()) {
        letter.paragraphs.push_back({fmt::format("{} more {}.", items.size() - count, rest)});
    }
}

}  // namespace

std::string Letter::text() const {
    return join(names_of(paragraphs,
                         [](const Paragraph& each) {
                             return each.link.empty() ? each.text : each.text + "\n" + each.link;
                         }),
                "\n\n");
}

Letter write_letter(const Notice& notice, const std::string& public_url) {
    const auto& [problems, recovered] = notice;
    Letter letter{.link = public_url.empty() ? "" : public_url + "#/?show=attention",
                  .has_problems = !problems.empty()};
    if (problems.size() == 1 && recovered.empty()) {
        letter.title = headline_of(problems.front().problem);
        letter.link = link_to(problems.front().problem, public_url);
    } else if (problems.empty() && recovered.size() == 1) {
        letter.title = headline_of(recovered.front().first, recovered.front().second);
        letter.link = link_to(recovered.front().first, public_url);
    } else if (problems.empty()) {
        letter.title = counted(recovered.size(), "problem") + " have ended";
    } else {
        letter.title = counted(problems.size(), "new problem");
        letter.title += recovered.empty() ? "" : fmt::format(", and {} ended", recovered.size());
    }
    if (problems.size() > most_in_full) {
        letter.paragraphs.push_back({summary_of(problems), letter.link});
    }
    add_some(letter, problems, room_for_problems, "are on the dashboard",
             [&](const Notice::Begun& begun) {
                 return Letter::Paragraph{account_of(begun), link_to(begun.problem, public_url)};
             });
    add_some(letter, recovered, room_for_all, "have ended", [&](const auto& entry) {
        const auto& [problem, recovery] = entry;
        return Letter::Paragraph{
            fmt::format("{}. It {} from {} to {}.", headline_of(problem, recovery),
                        wording_of(problem).what_was, when(problem, problem.since),
                        when(problem, recovery.time)),
            link_to(problem, public_url)};
    });
    return letter;
}

Letter write_test_letter(const std::string& channel, const std::string& public_url) {
    return {
        .title = "A test from display2mqtt",
        .paragraphs = {{fmt::format("This is a test of the channel {}. Nothing is wrong.", channel),
                        public_url}},
        .link = public_url};
}

}  // namespace d2m::dashboard
