#pragma once

#include "gateway/config/preset.hpp"
#include "gateway/tasks/verification.hpp"

namespace d2m {

/// What `verify --record` has saved. docs/contributing.md shows the format.
struct Recording {
    struct Entry {
        Bytes sent;
        Bytes received;
        Duration delay{};
        Preset values;  ///< What the reply meant at the time.
    };
    std::string model;
    Address address = 0;
    std::optional<int> baud;
    std::vector<Entry> entries;
};

/// The text of a recording, with serial numbers masked. A login is never among the trials.
std::string write_recording(const std::shared_ptr<const Model>& model, Address address,
                            const LineFormat& line, const std::vector<Trial>& trials);

/// The error is a report of every mistake, one to a line.
std::expected<Recording, std::string> parse_recording(std::string_view text,
                                                      const std::string& file);

}  // namespace d2m
