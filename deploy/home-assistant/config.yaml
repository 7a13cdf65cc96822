# The app's manifest. `./run app` assembles the folder that Home Assistant builds it from.
name: display2mqtt
version: "0.3.0"
slug: display2mqtt
description: Signage displays, video walls and projectors over RS-232, LAN or HDMI
arch: [aarch64, amd64]
homeassistant: "2025.10.0"
services: ["mqtt:want"]
uart: true
# For CEC and DDC/CI. The Supervisor skips those that this machine lacks.
devices: [
  /dev/cec0, /dev/cec1, /dev/cec2, /dev/cec3,
  /dev/i2c-0, /dev/i2c-1, /dev/i2c-2, /dev/i2c-3, /dev/i2c-4, /dev/i2c-5,
  /dev/i2c-6, /dev/i2c-7, /dev/i2c-8, /dev/i2c-9, /dev/i2c-10, /dev/i2c-11,
  /dev/i2c-12, /dev/i2c-13, /dev/i2c-14, /dev/i2c-15, /dev/i2c-16, /dev/i2c-17,
  /dev/i2c-18, /dev/i2c-19, /dev/i2c-20, /dev/i2c-21, /dev/i2c-22, /dev/i2c-23,
]
# For Wake-on-LAN and for scans of the network.
host_network: true
# The folder's name since 2026.07, and its name before. A Supervisor skips a name that it does not
# know only if the entry is a text.
map: ["app_config:rw", "addon_config:rw"]
ingress: true
ingress_port: 18099
ingress_stream: true
panel_icon: mdi:monitor-dashboard
panel_title: Displays
options: {}
schema:
  scan_port: device(subsystem=tty)?
  scan_network: str?
