add_layer(config SOURCES config.cpp display_config.cpp port_address.cpp USES bus mqtt)
