#include "gateway/ports/device_errors.hpp"

#include <array>
#include <cerrno>

#include <fmt/core.h>
#include <grp.h>
#include <sys/stat.h>

#include "gateway/loop/descriptor.hpp"

namespace d2m {
namespace {

std::string explain_denied(const std::filesystem::path& path) {
    struct stat status{};
    if (::stat(path.c_str(), &status) != 0) {
        return "permission denied on the way to the port; check its folders";
    }
    if (status.st_gid == 0) {
        return "permission denied; only root may use the port, so add a udev rule that gives it to "
               "one of the gateway's groups";
    }
    group entry{};
    group* found = nullptr;
    std::array<char, 4096> buffer{};
    ::getgrgid_r(status.st_gid, &entry, buffer.data(), buffer.size(), &found);
    const std::string name = found != nullptr ? found->gr_name : std::to_string(status.st_gid);
    return fmt::format(
        "permission denied; the port belongs to group {0}, so run `sudo usermod -aG {0} $USER` and "
        "log in again (in Docker, group_add {1})",
        name, status.st_gid);
}

}  // namespace

std::string explain_unopened(const std::filesystem::path& path) {
    if (errno == EACCES) {
        return explain_denied(path);
    }
    if (errno == EPERM) {
        return "the system forbids this device; in Docker, allow it with device_cgroup_rules or "
               "devices";
    }
    return "cannot open the port: " + last_system_error();
}

}  // namespace d2m
