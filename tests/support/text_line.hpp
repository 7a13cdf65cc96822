#pragma once

#include "tests/support/rig.hpp"

/// For a rig whose displays speak text, and answer otherwise than the simulator would.
namespace d2m::test {

/// Each text comes this long after the request.
using Says = std::vector<std::pair<Duration, std::string>>;

Lines requests_in(const std::vector<Seen>& wire);
/// `answer` gets each request and the simulator's reply, and returns what the display says.
void answer_with(Rig& rig, std::function<Says(const std::string&, const std::string&)> answer);
/// The display says this to the next request that has `part` in it.
void answer_once(Rig& rig, const std::string& part, const Says& says);
/// It gives these replies to these requests, and the simulator's to all others.
void answer_always(Rig& rig, const std::map<std::string, std::string>& replies);

}  // namespace d2m::test
