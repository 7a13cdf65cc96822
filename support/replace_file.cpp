#include "support/replace_file.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m {
namespace {

std::string_view fix_for(int error) {
    switch (error) {
        case EROFS:
            return "in Docker, use the service that may write there: docker compose run --rm setup "
                   "...";
        case EACCES:
        case EPERM:
            return "run this as the owner of the file and its folder, or with sudo";
        case EBUSY:
            return "in Docker, mount its folder and not the file itself";
        case ENOENT:
            return "create its folder, or correct the path";
        default:
            return "check the path and the free space";
    }
}

std::unexpected<std::string> cannot_write(const std::filesystem::path& path, int error) {
    return std::unexpected(fmt::format("cannot write {}: {}; {}", printable(path.string()),
                                       std::generic_category().message(error), fix_for(error)));
}

bool copy_access_list(const std::filesystem::path& from, int to) {
    constexpr const char* name = "system.posix_acl_access";
    std::array<char, 4096> list{};
    const ssize_t size = ::getxattr(from.c_str(), name, list.data(), list.size());
    return size <= 0 || ::fsetxattr(to, name, list.data(), static_cast<std::size_t>(size), 0) == 0;
}

bool take_over_rights(const std::filesystem::path& target, int file, bool is_private) {
    struct stat status{};
    if (::stat(target.c_str(), &status) == 0) {
        // systemd's sandbox forbids even a change of owner that changes nothing.
        struct stat own{};
        const bool has_user = ::fstat(file, &own) == 0 && own.st_uid == status.st_uid;
        const bool has_owner = (has_user && own.st_gid == status.st_gid) ||
                               ::fchown(file, status.st_uid, status.st_gid) == 0;
        // A group that has the same rights as everybody else need not be kept.
        const bool needs_group = (status.st_mode & S_IRWXG) >> 3U != (status.st_mode & S_IRWXO);
        return (has_owner || (has_user && !needs_group)) &&
               ::fchmod(file, status.st_mode & ALLPERMS) == 0 && copy_access_list(target, file);
    }
    if (!is_private) {
        const mode_t mask = ::umask(0);
        ::umask(mask);
        if (::fchmod(file, DEFFILEMODE & ~mask) != 0) {
            return false;
        }
    }
    // A file system without owners refuses this, which does no harm to a new file.
    [[maybe_unused]] const bool is_handed_over =
        ::geteuid() == 0 && ::stat(target.parent_path().c_str(), &status) == 0 &&
        ::fchown(file, status.st_uid, status.st_gid) == 0;
    return true;
}

bool write_and_sync(int file, std::string_view content) {
    while (!content.empty()) {
        const ssize_t written = ::write(file, content.data(), content.size());
        if (written < 0) {
            return false;
        }
        content.remove_prefix(static_cast<std::size_t>(written));
    }
    return ::fsync(file) == 0;
}

}  // namespace

std::filesystem::path follow_links(std::filesystem::path path) {
    constexpr int most_links = 40;
    std::error_code error;
    for (int links = 0; links < most_links && std::filesystem::is_symlink(path, error); ++links) {
        path = path.parent_path() / std::filesystem::read_symlink(path, error);
    }
    const auto canonical =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? path.lexically_normal() : canonical;
}

std::expected<void, std::string> can_replace_file(const std::filesystem::path& path) {
    const std::filesystem::path target = follow_links(path);
    std::error_code error;
    const bool exists = std::filesystem::exists(target, error);
    if (exists && !std::filesystem::is_regular_file(target, error)) {
        return std::unexpected(
            fmt::format("cannot write {}: it is not an ordinary file; name one that is",
                        printable(path.string())));
    }
    if (::access(target.parent_path().c_str(), W_OK) != 0 ||
        (exists && ::access(target.c_str(), W_OK) != 0)) {
        return cannot_write(path, errno);
    }
    return {};
}

std::expected<void, std::string> replace_file(const std::filesystem::path& path,
                                              std::string_view content, const Replacing& how) {
    if (auto allowed = can_replace_file(path); !allowed) {
        return allowed;
    }
    const std::filesystem::path target = follow_links(path);
    std::string draft = target.parent_path() / ".display2mqtt-XXXXXX";
    const int file = ::mkostemp(draft.data(), O_CLOEXEC);
    if (file < 0) {
        return cannot_write(path, errno);
    }
    const bool is_drafted =
        write_and_sync(file, content) && take_over_rights(target, file, how.is_private);
    // As late as can be, since the draft can take an SD card seconds.
    const bool is_outdated = is_drafted && how.expected && read_file(target) != *how.expected;
    const bool worked = is_drafted && !is_outdated && ::rename(draft.c_str(), target.c_str()) == 0;
    const int error = errno;
    ::close(file);
    if (!worked) {
        ::unlink(draft.c_str());
        return is_outdated ? std::unexpected(
                                 fmt::format("{} has just got another revision by hand; try again",
                                             printable(path.string())))
                           : cannot_write(path, error);
    }
    const int folder = ::open(target.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        ::fsync(folder);
        ::close(folder);
    }
    return {};
}

}  // namespace d2m
