# The app's manifest. `./run app` assembles the folder that Home Assistant builds it from.
name: display2mqtt
version: "0.2.0"
slug: display2mqtt
description: Signage displays, video walls and projectors over RS-232 or LAN
arch: [aarch64, amd64]
homeassistant: "2025.10.0"
services: ["mqtt:want"]
uart: true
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
