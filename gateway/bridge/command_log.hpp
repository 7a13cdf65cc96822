#pragma once

#include <string>

#include "gateway/bridge/payloads.hpp"

namespace d2m {

/// Logs what becomes of commands. Whoever can publish one must not be able to fill the log, so only
/// some complaints a minute are written.
class CommandLog {
public:
    void result(const std::string& key, const Verdict& verdict, TimePoint now);
    void warn(std::string_view text, TimePoint now);

private:
    bool may_complain(TimePoint now);

    TimePoint minute_ends_ = long_ago;
    int complaints_ = 0;
};

}  // namespace d2m
