# SPDX-License-Identifier: GPL-2.0
%YAML 1.2
---
$id: http://devicetree.org/schemas/aosong,dht.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: DHT11 and DHT22 family temperature and humidity sensors

properties:
  compatible:
    const: aosong,dht

  gpios:
    description: The data line. It must be active high, and have an interrupt.
    maxItems: 1

  power-gpios:
    description: A line that powers the sensor while it is high.
    maxItems: 1

  model:
    description: A family or a part name, as in the sysfs file of that name.
    default: auto

  label:
    description: A name of up to 32 bytes.

required:
  - compatible
  - gpios

additionalProperties: false
