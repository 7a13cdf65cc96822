blueprint:
  name: Television from a display2mqtt display
  description: Makes one media player from a display's power, input, volume and mute.
  domain: template
  homeassistant:
    min_version: 2026.11.0
  input:
    power:
      name: Power
      selector:
        entity:
          filter: { integration: mqtt, domain: switch }
    source:
      name: Source
      description: Leave it empty if the display has no inputs to choose from.
      default: ""
      selector:
        entity:
          filter: { integration: mqtt, domain: select }
    volume:
      name: Volume
      description: Leave it empty if the display has no volume.
      default: ""
      selector:
        entity:
          filter: { integration: mqtt, domain: number }
    mute:
      name: Mute
      description: Leave it empty if the display cannot be muted.
      default: ""
      selector:
        entity:
          filter: { integration: mqtt, domain: switch }
    volume_step:
      name: Volume step
      description: How far one press moves the volume, in per cent of its range.
      default: 5
      selector:
        number: { min: 1, max: 25 }
    device_class:
      name: Kind
      default: tv
      selector:
        select:
          options: [tv, projector]

variables:
  power_entity: !input power
  source_entity: !input source
  volume_entity: !input volume
  mute_entity: !input mute
  volume_step: !input volume_step

media_player:
  device_class: !input device_class
  # The power can be unknown while the switch still works, as for a display that is asleep.
  availability: "{{ states[power_entity] is not none and not is_state(power_entity, 'unavailable') }}"
  state: "{{ states(power_entity) if has_value(power_entity) else none }}"
  source_list: "{{ (source_entity and state_attr(source_entity, 'options')) or [] }}"
  source: "{{ states(source_entity) if source_entity and has_value(source_entity) else none }}"
  is_volume_muted: "{{ is_state(mute_entity, 'on') if mute_entity and has_value(mute_entity) else none }}"
  volume_level: >-
    {% if volume_entity and has_value(volume_entity) %}
      {% set low, high = state_attr(volume_entity, 'min'), state_attr(volume_entity, 'max') %}
      {{ (states(volume_entity) | float - low) / (high - low) }}
    {% else %}
      {{ none }}
    {% endif %}

  turn_on:
    - action: switch.turn_on
      target: { entity_id: !input power }
  turn_off:
    - action: switch.turn_off
      target: { entity_id: !input power }
  select_source:
    - condition: "{{ source_entity != '' }}"
    - action: select.select_option
      target: { entity_id: "{{ source_entity }}" }
      data: { option: "{{ source }}" }
  volume_mute:
    - condition: "{{ mute_entity != '' }}"
    - action: "switch.turn_{{ 'on' if is_volume_muted else 'off' }}"
      target: { entity_id: "{{ mute_entity }}" }
  volume_set:
    - condition: "{{ volume_entity != '' and states(volume_entity) != 'unavailable' }}"
    - &set_volume
      action: number.set_value
      target: { entity_id: "{{ volume_entity }}" }
      data:
        # The gateway takes no value that is between two of the display's steps.
        value: >-
          {% set low, high = state_attr(volume_entity, 'min'), state_attr(volume_entity, 'max') %}
          {% set step = state_attr(volume_entity, 'step') %}
          {% set count = ((high - low) / step) | round(6) | int %}
          {% if direction is defined %}
            {% set move = [(count * volume_step / 100) | round, 1] | max %}
            {% set wanted = (states(volume_entity) | float - low) / step + direction * move %}
          {% else %}
            {% set wanted = volume_level * count %}
          {% endif %}
          {{ low + step * ([0, wanted | round, count] | sort)[1] }}
  volume_up:
    - &has_volume
      condition: "{{ volume_entity != '' and has_value(volume_entity) }}"
    - variables: { direction: 1 }
    - *set_volume
  volume_down:
    - *has_volume
    - variables: { direction: -1 }
    - *set_volume
