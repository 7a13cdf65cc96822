add_layer(ports
  SOURCES
    port_driver.cpp serial_list.cpp serial_port.cpp wake_on_lan.cpp
  USES config loop
  PRIVATELY_USES asio PkgConfig::serialport)
