#pragma once

#include <string>
#include <string_view>

namespace d2m {

/// The character that a byte stands for in Windows-1252, or U+FFFD.
char32_t windows_1252_character(char byte);
void append_utf8(std::string& text, char32_t code);
std::string from_windows_1252(std::string_view bytes);

/// Whether bytes make sense as Western European text in Windows-1252. Nothing marks a file's code
/// page, but Russian, Greek, Chinese, Korean or Japanese text comes out as words like "Âõîä".
bool is_plausible_windows_1252(std::string_view bytes);

}  // namespace d2m
