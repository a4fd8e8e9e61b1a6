# For configuration.yaml. The 17 in each path is the sensor's BCM pin.
#
# The two commands run back to back, so they read hwmon, which repeats a measurement while the
# sensor rests. When a read fails they print nothing and fail too, which leaves a gap in the graph.
command_line:
  - sensor:
      name: Attic temperature
      command: >-
        awk '{ printf "%.1f\n", $1 / 1000 }'
        /sys/devices/platform/dht_sensor.17/hwmon/hwmon*/temp1_input
      unit_of_measurement: "°C"
      device_class: temperature
      state_class: measurement
  - sensor:
      name: Attic humidity
      command: >-
        awk '{ printf "%.1f\n", $1 / 1000 }'
        /sys/devices/platform/dht_sensor.17/hwmon/hwmon*/humidity1_input
      unit_of_measurement: "%"
      device_class: humidity
      state_class: measurement
