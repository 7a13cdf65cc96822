#pragma once

#include "adapters/binary/format.hpp"

namespace d2m {

/// An example frame, and the templates that it may be meant to have.
struct Specimen {
    Bytes frame;  ///< Without its escapes.
    FrameForms forms;
    std::vector<std::size_t> command_sizes;
};

/// Whether one of its templates fits it, with any command.
bool is_well_formed(const Specimen& specimen);
/// For a frame that would fit a template but for its checksum or its length: the cause and the fix.
/// A checksum rule is suggested only if it fits all such frames among `all`.
std::optional<std::string> explain_misfit(const Specimen& specimen, std::span<const Specimen> all);

}  // namespace d2m
