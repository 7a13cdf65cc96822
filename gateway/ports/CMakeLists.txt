add_layer(ports
  SOURCES port_driver.cpp serial_list.cpp serial_port.cpp
  USES config loop
  PRIVATELY_USES asio PkgConfig::serialport)
