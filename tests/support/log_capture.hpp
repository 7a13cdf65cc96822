#pragma once

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include "support/log.hpp"
#include "support/text_file.hpp"

namespace d2m::test {

/// Keeps the log's warnings and errors for as long as it lives.
class LogCapture {
public:
    LogCapture() {
        ::dup2(file_, STDERR_FILENO);
        log::set_level(log::Level::warning);
    }
    LogCapture(const LogCapture&) = delete;
    LogCapture& operator=(const LogCapture&) = delete;
    ~LogCapture() {
        log::set_level(log::Level::off);
        ::dup2(usual_, STDERR_FILENO);
        ::close(usual_);
        ::close(file_);
    }

    [[nodiscard]] std::string text() const {
        return read_file(fmt::format("/proc/self/fd/{}", file_)).value();
    }

private:
    int usual_ = ::dup(STDERR_FILENO);
    int file_ = ::memfd_create("log", MFD_CLOEXEC);
};

}  // namespace d2m::test
