"""python-samsung-mdc drives the simulator, and the gateway sends the same frames as it does."""

import asyncio
import json
import re

import pytest
from samsung_mdc import MDC
from samsung_mdc.exceptions import MDCTLSAuthFailed, NAKError

from harness.site import SAMSUNG

NUMBERS = {
    "volume": "volume",
    "backlight_level": "manual_lamp",
    "brightness": "brightness",
    "contrast": "contrast",
    "sharpness": "sharpness",
    "saturation": "color",
    "tint": "tint",
}
SWITCH = "ON OFF"
LOCK = "locked=ON unlocked=OFF"
# Our attribute: the library's command, and each of our values with its name there if that differs.
CHOICES = {
    "source": (
        "input_source",
        "hdmi=HDMI1 hdmi2 hdmi3 hdmi4 displayport=DISPLAY_PORT_1 displayport2=DISPLAY_PORT_2 "
        "displayport3=DISPLAY_PORT_3 dvi vga=PC rgbhv=BNC component video=AV video2=AV2 s_video "
        "scart=SCART1 tuner=TV_DTV hdbaset=HD_BASE_T plug_in_module=PLUG_IN_MODE ocm "
        "magicinfo=MAGIC_INFO magicinfo_s=MEDIA_MAGIC_INFO_S screen_share=WIDI_SCREEN_MIRRORING "
        "usb=INTERNAL_USB url_launcher iwb browser=WEB_BROWSER remote_workspace",
    ),
    "aspect": (
        "picture_aspect",
        "16:9=VIDEO_16_9 4:3=VIDEO_4_3 21:9=VIDEO_21_9 auto_wide=VIDEO_AUTO_WIDE zoom=VIDEO_ZOOM "
        "zoom1=VIDEO_ZOOM_1 zoom2=VIDEO_ZOOM_2 screen_fit=VIDEO_SCREEN_FIT wide_fit=VIDEO_WIDE_FIT "
        "wide_zoom=VIDEO_WIDE_ZOOM custom=VIDEO_CUSTOM smart_view1=VIDEO_SMART_VIEW_1 "
        "smart_view2=VIDEO_SMART_VIEW_2 pc_16:9=PC_16_9 pc_4:3=PC_4_3 pc_21:9=PC_21_9 "
        "pc_original=PC_ORIGINAL_RATIO pc_custom",
    ),
    "picture_mode": (
        "picture_mode",
        "dynamic standard movie natural custom custom_tv calibration calibration_tv entertain "
        "internet text advertisement information shop_video=SHOP_MALL_VIDEO "
        "shop_text=SHOP_MALL_TEXT office_video=OFFICE_SCHOOL_VIDEO office_text=OFFICE_SCHOOL_TEXT "
        "station_video=TERMINAL_STATION_VIDEO station_text=TERMINAL_STATION_TEXT "
        "wall_video=VIDEO_WALL_VIDEO wall_text=VIDEO_WALL_TEXT hdr_plus off",
    ),
    "remote_key": (
        "virtual_remote",
        "power=KEY_POWER input=KEY_SOURCE volume_up=KEY_VOLUME_UP volume_down=KEY_VOLUME_DOWN "
        "mute=KEY_MUTE menu=KEY_MENU home=KEY_CONTENT info=KEY_DISPLAY up=KEY_CURSOR_UP "
        "down=KEY_CURSOR_DOWN left=KEY_CURSOR_LEFT right=KEY_CURSOR_RIGHT ok=KEY_ENTER "
        "back=KEY_RETURN exit=KEY_EXIT red=KEY_RED green=KEY_GREEN yellow=KEY_YELLOW blue=KEY_CYAN "
        + " ".join(f"{digit}=KEY_{digit}" for digit in range(10)),
    ),
    "color_tone": ("color_tone", "cool2=COOL_2 cool=COOL_1 normal warm=WARM_1 warm2=WARM_2 off"),
    "mute": ("mute", SWITCH),
    "backlight": ("panel", SWITCH),
    "network_standby": ("network_standby", SWITCH),
    "power_on_behavior": ("auto_power", "on off"),
    "remote_lock": ("ir_state", "locked=DISABLED unlocked=ENABLED"),
    "keypad_lock": ("panel_lock", LOCK),
    "all_keys_lock": ("all_keys_lock", LOCK),
    "safety_lock": ("safety_lock", LOCK),
    "wall_enabled": ("video_wall_state", "OFF ON"),
    "wall_frame_compensation": ("video_wall_mode", "ON=NATURAL OFF=FULL"),
    "restart": ("power", "PRESS=REBOOT"),
    "power": ("power", "OFF ON"),
}


def call(display, command, *arguments, **options):
    async def connected():
        async with MDC(display.port.removeprefix("tcp://"), timeout=30, **options) as client:
            return await getattr(client, command)(*arguments)

    return asyncio.run(connected())


def requests_to(display):
    display.stop()
    return re.findall(r"(AA(?: ..)+)  answered by  AA FF .. .. 41", display.log)


def writes(options):
    """Our command, and the library's call for the same."""
    for name, command in NUMBERS.items():
        for number in [0, 42, 100]:
            yield {name: number}, (command, 0, [number])
    for option in options["color_temperature"]:
        yield {"color_temperature": option}, ("color_temperature", 0, [int(option[:-3])])
    # The library has no name for this one, so only the framing is its own.
    for code, option in enumerate(["never", "4h", "6h", "8h"]):
        yield {"auto_power_off": option}, ("send", (0xC6, 0x81), 0, [code])
    for name, (command, values) in CHOICES.items():
        pairs = [(word.split("=")[0], word.split("=")[-1].upper()) for word in values.split()]
        assert {ours for ours, _ in pairs} == set(options.get(name) or dict(pairs))
        for ours, theirs in pairs:
            yield {name: ours}, (command, 0, [theirs])
        if name == "wall_enabled":
            layout = {"wall_columns": 4, "wall_rows": 3, "wall_position": 11}
            yield layout, ("video_wall_model", 0, ["4,3", 11])


def test_every_write_and_read_is_the_frame_that_the_library_sends(site):
    attributes = json.loads(site.finish("models", SAMSUNG, "--json").output)["attributes"]
    steps = list(writes({name: each.get("options") for name, each in attributes.items()}))
    covered = {name for command, _ in steps for name in command}
    assert covered == {name for name, each in attributes.items() if "w" in each["access"]}

    ours, theirs = (site.simulator(SAMSUNG, "--tcp", "0", "--log-level", "trace") for _ in range(2))
    target = ["--port", ours.port, "--model", SAMSUNG]
    for command, arguments in steps:
        site.finish("set", *target, *(f"{name}={value}" for name, value in command.items()))
        call(theirs, *arguments)
    assert None not in json.loads(site.finish("get", *target, "--json").output).values()
    reads = {*NUMBERS.values(), *(command for command, _ in CHOICES.values())} - {"virtual_remote"}
    reads |= {"status", "error_status", "color_temperature", "video_wall_model", "panel_on_time"}
    for command in [*reads, "model_name", "serial_number", "software_version"]:
        call(theirs, command, 0)
    call(theirs, "send", (0xC6, 0x81), 0)

    our_frames, their_frames = requests_to(ours), requests_to(theirs)
    their_writes, their_reads = their_frames[: len(steps)], set(their_frames[len(steps) :])
    assert [frame for frame in our_frames if frame not in their_reads] == their_writes
    assert ours.changes() == theirs.changes()


def test_the_library_understands_what_the_simulator_reports(site):
    values = ["volume=17", "source=hdmi2", "temperature=44", "fan_fault=ON", "contrast=61"]
    display = site.simulator(SAMSUNG, "--tcp", "0", "--address", "7", *values)

    def read(command):
        return [getattr(value, "name", value) for value in call(display, command, 7)]

    assert read("status")[:4] == ["ON", 17, "OFF", "HDMI2"]
    assert read("error_status") == ["NORMAL", "NORMAL", "NONE", "NORMAL", 44, "ERROR"]
    assert read("video")[0] == 61
    assert read("serial_number") == ["SIM00000000007"]
    assert read("panel_on_time") == [1200 * 6]
    with pytest.raises(NAKError):
        read("video_wall_model")
    call(display, "video_wall_state", 7, ["ON"])
    call(display, "video_wall_model", 7, ["3,2", 5])
    for change in ["wall_columns=3", "wall_rows=2", "wall_position=5"]:
        display.wait_for(f"7 {change}")


def test_the_library_and_the_gateway_log_in_to_the_same_secured_display(site):
    (site.folder / "pin").write_text("0042")
    pin = ["--password-file", site.folder / "pin"]
    display = site.simulator(SAMSUNG, "--tcp", "0", *pin, checks_gaps=False)
    call(display, "volume", 0, [17], pin="0042")
    target = ["--port", display.port, "--model", SAMSUNG, *pin]
    assert site.finish("get", *target, "volume").output.split() == ["volume", "17", "%"]
    site.finish("set", *target, "volume=18")
    assert call(display, "volume", 0, pin="0042") == (18,)
    with pytest.raises(MDCTLSAuthFailed):
        call(display, "volume", 0, pin="1234")
