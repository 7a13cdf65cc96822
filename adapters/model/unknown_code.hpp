#pragma once

#include "adapters/model/model.hpp"

namespace d2m {

struct UnknownCode {
    std::string note;    ///< "unknown code 0x2A"
    std::string remedy;  ///< The line of a model file that adds the code; empty if none can.
};

/// For the data of a read in which an attribute has no value, although it is not absent.
UnknownCode explain_unknown_code(const Attribute& attribute, const Location& location,
                                 ByteView data);

}  // namespace d2m
