#pragma once

#include <set>

#include "gateway/config/config.hpp"
#include "gateway/setup/request.hpp"

/// What a request may see of the configuration, and what it may do to it. `file` is its content.
namespace d2m {

using Objections = std::vector<SetupError::Detail>;

/// The tables that a request may change. Each is there, even if it is empty.
Json editable_part(const Json& file);
/// The same with `true` in place of each password.
Json visible_part(const Json& file);
/// Takes each `"password":true` out of a patch, since that stands for the one that is there.
void keep_passwords(Json& patch, const Json& file);

/// Unless `tables` is null, it lists the only ones that the sender wants touched.
Objections check_tables(const Json& patch, const Json& tables);
/// For keys that end in `_file`.
Objections check_files(const Json& patch, const Json& file);
/// A password must not go to another device than its owner chose.
Objections check_passwords(const Json& patch, const Json& file);
/// For the ports and wake addresses that the patch brings into the file. `after` is what comes of
/// it. The host names among them are added to `hosts`. It looks those up.
Objections check_reach(const Json& patch, const Json& file, const Config& after,
                       std::set<std::string>& hosts);

}  // namespace d2m
