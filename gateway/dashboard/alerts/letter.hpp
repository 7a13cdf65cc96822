#pragma once

#include "gateway/dashboard/alerts/problem.hpp"

namespace d2m::dashboard {

/// A message in words, before any service's format. All of it is plain text without line breaks.
struct Letter {
    struct Paragraph {
        std::string text;
        std::string link;
    };

    /// With an empty line between the paragraphs.
    [[nodiscard]] std::string text() const;

    std::string title;
    std::vector<Paragraph> paragraphs;
    std::string link;
    bool has_problems = false;
};

/// However much there is to tell, it stays below ntfy's 4,096 bytes. Without a `public_url` it has
/// no links.
Letter write_letter(const Notice& notice, const std::string& public_url);
Letter write_test_letter(const std::string& channel, const std::string& public_url);

}  // namespace d2m::dashboard
