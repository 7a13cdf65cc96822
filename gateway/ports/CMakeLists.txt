add_layer(ports
  SOURCES
    port_driver.cpp search_driver.cpp serial_list.cpp serial_port.cpp wake_on_lan.cpp
  USES commissioning config loop
  PRIVATELY_USES asio PkgConfig::serialport)
