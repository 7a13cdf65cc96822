#pragma once

#include <expected>
#include <functional>
#include <optional>

#include "adapters/model/model.hpp"
#include "support/table_reader.hpp"

namespace d2m {

/// Where a model file says that an attribute is read and written.
struct Locations {
    /// Where in the data the value lies, for a protocol that decides that itself.
    struct Field {
        std::size_t first_byte = 0;
        std::size_t width = 1;
        std::uint32_t unreadable = 0;
        bool is_shared = false;  ///< Its write has other fields too.
        std::optional<double> largest_code;
        Format format = Format::signed_integer;
        /// Set if its codes are words. The error says what a word must be like.
        std::function<std::expected<std::uint32_t, std::string>(const TomlNode&, bool is_written)>
            code_of;
        bool takes_numbers = false;  ///< `code_of` makes a word of a number too.
    };

    std::optional<Location> read;
    std::optional<Location> write;
    std::size_t usual_width = 1;  ///< Of a value in such a location.
    std::size_t most_bytes = 1;   ///< Of data in such a location.
    std::optional<Field> field;
    std::optional<Steps> steps;
};

/// Reads the keys that depend on the protocol. The sizes are left for the fields to decide.
Locations load_locations(TableReader& entry, const Meaning& meaning, const Model& model);

/// Bytes in hex, such as "A1 00".
std::optional<Bytes> load_bytes(TableReader& entry, std::string_view key);
/// A register or parameter, which has one number for reading and writing.
Locations load_numbered(TableReader& entry, std::string_view key, const Space& space,
                        std::size_t width);
/// The commands under `get` and `set`, either of which may be missing.
Locations load_commands(TableReader& entry, const Space& space, std::size_t usual_width,
                        std::size_t most_bytes);

/// Whether an attribute's entry says where the attribute is, rather than only adjusting one.
bool names_a_location(const TomlNode& entry);

}  // namespace d2m
