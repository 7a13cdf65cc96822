"""Runs Home Assistant with only MQTT and templates, and answers one JSON request for each line.

It runs under the Python that has Home Assistant, not under pytest.
"""

import asyncio
import json
import logging
import sys

from homeassistant import auth, bootstrap, config_entries, core, core_config, loader, setup
from homeassistant.components.http import config as http_config
from homeassistant.config import async_hass_config_yaml
from homeassistant.helpers import area_registry, device_registry, entity_registry


async def start(folder, broker_port, http_port):
    hass = core.HomeAssistant(folder)
    loader.async_setup(hass)
    hass.config.skip_pip = True
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    await core_config.async_process_ha_core_config(hass, {"time_zone": "UTC"})
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    config = await async_hass_config_yaml(hass)
    config["http"] = {"server_host": ["127.0.0.1"], "server_port": http_port}
    for domain in ["homeassistant", "http", "mqtt", *config.keys() & {"template"}]:
        assert await setup.async_setup_component(hass, domain, config), domain
    # Without this, it would go back to listening on every address after five minutes.
    store = await http_config.async_get_and_load_store(hass)
    if store.pending:
        await store.async_promote_pending()
    assert hass.http.server_host == ["127.0.0.1"]
    await hass.async_start()
    if not hass.config_entries.async_entries("mqtt"):
        form = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
        other = {"set_client_cert": False, "set_ca_cert": "off"}
        broker = {"broker": "127.0.0.1", "port": broker_port, "other_settings": other}
        done = await hass.config_entries.flow.async_configure(form["flow_id"], broker)
        assert done["type"] == "create_entry", done
    return hass


async def entities(hass):
    def describe(entry):
        state = hass.states.get(entry.entity_id)
        return {
            "unique_id": entry.unique_id,
            "enabled": not entry.disabled,
            "category": entry.entity_category,
            "state": state and state.state,
            "attributes": state and dict(state.attributes),
        }

    return {key: describe(entry) for key, entry in entity_registry.async_get(hass).entities.items()}


async def devices(hass):
    registry, areas = device_registry.async_get(hass), area_registry.async_get(hass)
    return {
        device.name: {
            "manufacturer": device.manufacturer,
            "model": device.model,
            "firmware": device.sw_version,
            "serial_number": device.serial_number,
            "area": device.area_id and areas.async_get_area(device.area_id).name,
            "via": device.via_device_id and registry.async_get(device.via_device_id).name,
        }
        for device in registry.devices
    }


async def enable(hass, entity_id=None):
    registry = entity_registry.async_get(hass)
    for key in [entity_id] if entity_id else list(registry.entities):
        registry.async_update_entity(key, disabled_by=None)


async def delete(hass, entity_id):
    entity_registry.async_get(hass).async_remove(entity_id)
    await hass.async_block_till_done()


async def call(hass, service, **data):
    await hass.services.async_call(data["entity_id"].split(".")[0], service, data, blocking=True)


async def main(folder, broker_port, http_port):
    logging.basicConfig(level=logging.WARNING, format="%(levelname)s %(name)s %(message)s")
    hass = await start(folder, int(broker_port), int(http_port))
    requests = {each.__name__: each for each in [entities, devices, enable, delete, call]}
    while line := await asyncio.to_thread(sys.stdin.readline):
        name, arguments = json.loads(line)
        print(json.dumps(await requests[name](hass, **arguments), default=str), flush=True)
    await hass.async_stop()


asyncio.run(main(*sys.argv[1:]))
