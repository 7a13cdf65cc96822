#pragma once

#include <string>

namespace d2m {

/// Why a request is not carried out: an HTTP status, and a sentence for the user.
struct Denied {
    int status = 403;
    std::string reason;
};

}  // namespace d2m
