#pragma once

#include <string>
#include <string_view>

namespace d2m {

/// A file as an editor saved it, in units in which ASCII is itself: bytes, or those of UTF-16. So
/// it can be changed without being decoded, and every other byte stays as it is.
class SavedText {
public:
    explicit SavedText(std::string_view saved);

    [[nodiscard]] std::string bytes() const { return bytes_of(units) + odd_byte_; }
    /// A part of it as UTF-8.
    [[nodiscard]] std::string decoded(std::size_t start, std::size_t end) const;
    /// New text, with the file's line endings. It must be ASCII unless the file `is_utf8`.
    [[nodiscard]] std::u16string encoded(std::string_view text) const;
    [[nodiscard]] bool is_utf8() const { return is_utf8_; }

    /// Behind any byte-order mark.
    [[nodiscard]] std::size_t start() const { return start_; }
    [[nodiscard]] std::size_t start_of_line(std::size_t at) const;
    /// Where its line ending begins.
    [[nodiscard]] std::size_t end_of_line(std::size_t at) const;
    [[nodiscard]] std::size_t start_of_next_line(std::size_t at) const;
    /// Outside strings and comments, whatever is not ASCII is some kind of space.
    [[nodiscard]] std::size_t skip_spaces(std::size_t at) const;
    /// 0 at the end.
    [[nodiscard]] char16_t operator[](std::size_t at) const {
        return at < units.size() ? units[at] : 0;
    }

    std::u16string units;

private:
    [[nodiscard]] std::string bytes_of(std::u16string_view part) const;

    bool is_utf16_;
    bool is_big_endian_;
    bool is_utf8_;
    std::size_t start_ = 0;
    std::string odd_byte_;
    std::u16string ending_ = u"\n";
};

}  // namespace d2m
