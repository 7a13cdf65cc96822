add_layer(support
  SOURCES
    log.cpp table_reader.cpp text.cpp text_file.cpp time.cpp toml_document.cpp toml_limits.cpp
    url.cpp
  USES fmt::fmt
  PRIVATELY_USES spdlog::spdlog tomlplusplus::tomlplusplus)
