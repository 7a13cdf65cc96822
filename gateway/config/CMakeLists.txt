add_layer(config
  SOURCES
    access_config.cpp config.cpp display_config.cpp group_config.cpp period.cpp port_address.cpp
    preset.cpp schedule_config.cpp sources_config.cpp wall.cpp
  USES bus mqtt)
