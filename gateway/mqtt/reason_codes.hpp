#pragma once

#include "gateway/mqtt/packet.hpp"

/// The codes with which a broker says no, in words.
namespace d2m {

/// For a CONNACK that refuses, in either version's numbering.
Ending explain_refused_login(const BrokerWord& connack);
Ending explain_disconnect(const BrokerWord& disconnect);
/// For a refused publication or subscription: "not authorised, code 0x87".
std::string describe_refusal(int code);

}  // namespace d2m
