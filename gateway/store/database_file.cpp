#include "gateway/store/database_file.hpp"

#include <array>
#include <cstring>
#include <fstream>

#include <unistd.h>

#include "support/log.hpp"

namespace d2m {
namespace {

std::int64_t format_in_header(const std::filesystem::path& file) {
    constexpr std::string_view magic = "SQLite format 3";
    constexpr std::size_t format_at = 60;
    std::array<char, format_at + 4> header{};
    std::ifstream{file, std::ios::binary}.read(header.data(), header.size());
    std::int64_t format = 0;
    for (std::size_t at = format_at; at < header.size(); ++at) {
        format = (format * 256) + static_cast<unsigned char>(header.at(at));
    }
    return std::string_view{header.data(), magic.size()} == magic ? format : 0;
}

}  // namespace

void demand_usable(const std::filesystem::path& file, std::int64_t newest_format) {
    if (std::error_code error; exists(file, error) && !is_regular_file(file, error)) {
        throw DatabaseError{DatabaseError::Cause::other,
                            file.filename().string() + " is not a file; move it away"};
    }
    demand_known_format(file, format_in_header(file), newest_format);
    for (const std::filesystem::path& path : {file.parent_path(), file}) {
        if (::access(path.c_str(), W_OK) != 0 && errno != ENOENT) {
            throw DatabaseError{DatabaseError::Cause::forbidden, std::strerror(errno)};
        }
    }
}

void demand_known_format(const std::filesystem::path& file, std::int64_t format,
                         std::int64_t newest_format) {
    if (format > newest_format) {
        throw DatabaseError{DatabaseError::Cause::other,
                            file.filename().string() +
                                " is from a newer release, and is left alone; upgrade again, or "
                                "move that file away"};
    }
}

void set_aside(const std::filesystem::path& file, const std::string& reason) {
    using Path = std::filesystem::path;
    std::error_code error;
    Path aside;
    for (int number = 1; aside.empty() || exists(aside, error); ++number) {
        aside = Path{file}.replace_extension(fmt::format("damaged-{}.sqlite", number));
    }
    // The log goes first, or a power cut could leave it to be taken for the next file's.
    rename(Path{file} += "-wal", Path{aside} += "-wal", error);
    remove(Path{file} += "-shm", error);
    rename(file, aside, error);
    if (error) {
        throw DatabaseError{DatabaseError::Cause::forbidden,
                            file.filename().string() + " is damaged, and cannot be set aside"};
    }
    log::warning("{} is damaged ({}), so it is set aside as {} and a new one begins", file.string(),
                 reason, aside.filename().string());
}

}  // namespace d2m
