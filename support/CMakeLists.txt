add_layer(support
  SOURCES
    code_page.cpp json.cpp log.cpp password.cpp replace_file.cpp table_reader.cpp text.cpp
    text_file.cpp time.cpp time_zone.cpp toml_document.cpp toml_source.cpp url.cpp
  USES fmt::fmt nlohmann_json::nlohmann_json
  PRIVATELY_USES spdlog::spdlog tomlplusplus::tomlplusplus ${CCTZ_LIBRARY})
