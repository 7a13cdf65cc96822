add_layer(config
  SOURCES
    access_config.cpp config.cpp display_config.cpp port_address.cpp preset.cpp sources_config.cpp
  USES bus mqtt)
