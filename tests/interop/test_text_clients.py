"""Clients that others wrote drive the simulator, and the gateway sends the same requests."""

from harness.clients import compare, named


def test_lg_rs232_tv(site):
    numbers = {"volume": "volume", "contrast": "contrast", "brightness": "brightness"}
    numbers |= {"saturation": "color", "tint": "tint", "backlight_level": "backlight"}
    writes = {f"{ours}=12": f"tv.set_{theirs}(12)" for ours, theirs in numbers.items()}
    writes |= named(
        "source",
        "tv.select_input_source(InputSource.{})",
        "hdmi2 hdmi3 hdmi4 hdmi=HDMI1 vga=RGB_PC video=AV1 video2=AV2 component=COMPONENT1 "
        "component2 component3 tuner=DTV_ANTENNA cable=DTV_CABLE analog_tuner=ANALOG_ANTENNA "
        "analog_cable",
    )
    writes |= named(
        "picture_mode",
        "tv.set_picture_mode(PictureMode.{})",
        "standard vivid cinema sport game expert=EXPERT_1 expert2=EXPERT_2 power_saving=APS",
    )
    writes |= named(
        "aspect",
        "tv.set_aspect_ratio(AspectRatio.{})",
        "16:9=R_16_9 4:3=R_4_3 zoom=ZOOM_1 original=SET_BY_PROGRAM just_scan "
        "cinema_zoom=CINEMA_ZOOM_1",
    )
    writes |= named(
        "remote_key",
        "tv.send_remote_key(RemoteKey.{})",
        "power input=INPUT_TV_AV volume_up volume_down mute menu home up down left right ok back "
        "exit 0=NUM_0 9=NUM_9",
    )
    writes |= {
        "sharpness=12": "tv.set_sharpness(12)",
        "mute=ON": "tv.mute_on()",
        "screen_mute=ON": "tv.set_screen_mute(ScreenMute.SCREEN_ON)",
        "remote_lock=locked": "tv.remote_lock_on()",
        "power=OFF": "tv.power_off()",
        "power=ON": "tv.power_on()",
    }
    reads = {
        "power": ("tv.query_power()", "PowerState.ON"),
        "source": ("tv.query_input_source()", "InputSource.HDMI1"),
        "volume": ("tv.query_volume()", "30"),
        "mute": ("tv.query_mute()", "False"),
        "picture_mode": ("tv.query_picture_mode()", "PictureMode.VIVID"),
    }
    opening = ["from lg_rs232_tv import *", "tv = LGTV('{port}')", "tv.connect()"]
    compare(site, "lg-tv", [], opening, writes, reads)


def with_password(site):
    (site.folder / "password").write_text("sesame")
    return ["--tcp", "0", "--password-file", site.folder / "password"]


def test_pypjlink2_which_logs_in_with_md5(site):
    opening = [
        "from pypjlink import Projector",
        "it = Projector.from_address('127.0.0.1', {number})",
        "it.authenticate('sesame')",
    ]
    writes = {
        "source=digital2": "it.set_input('DIGITAL', 2)",
        "source=network": "it.set_input('NETWORK', 1)",
        "mute=ON": "it.set_mute(2, True)",
        "screen_mute=ON": "it.set_mute(1, True)",
        "power=OFF": "it.set_power('off')",
    }
    reads = {
        "power": ("it.get_power()", "on"),
        "source": ("it.get_input()", "('RGB', 1)"),
        "mute": ("it.get_mute()", "(False, False)"),
        "lamp_hours": ("it.get_lamps()", "[(800, True)]"),
        "fan_fault": ("it.get_errors()['fan']", "ok"),
        "model_name": ("it.get_product_name()", "projector"),
    }
    compare(site, "pjlink", with_password(site), opening, writes, reads)


def test_aiopjlink2_which_logs_in_with_sha_256(site):
    opening = [
        "from aiopjlink2 import *",
        "it = PJLink('127.0.0.1', {number}, 'sesame', authentication=PJAuth.SHA256)",
    ]
    writes = {
        "source=internal": "it.sources.set(Sources.Mode.INTERNAL, 1, PJClass.TWO)",
        "freeze=ON": "it.freeze.set(True)",
        "screen_mute=ON": "it.mute.video(True)",
        "power=OFF": "it.power.turn_off()",
    }
    reads = {
        "serial_number": ("it.info.serial_number()", "SIM00000000001"),
        "firmware": ("it.info.software_version()", "SIM"),
        "filter_hours": ("it.filter.hours()", "0"),
        "freeze": ("it.freeze.get()", "False"),
        "lamp_hours": ("it.lamps.hours()", "800"),
    }
    compare(site, "pjlink", with_password(site), opening, writes, reads)


def test_benqprojector(site):
    opening = [
        "from benqprojector import *",
        "it = BenQProjectorTelnet('127.0.0.1', {number}, has_prompt=False)",
        "it.connect()",
        "it.update_volume()",
    ]
    writes = {
        "source=vga": "it.select_video_source('rgb')",
        "source=hdmi2": "it.select_video_source('hdmi2')",
        "mute=ON": "it.mute()",
        "volume=35": "it.volume_up()",
        "power=OFF": "it.turn_off()",
    }
    reads = {
        "power": ("it.send_command('pow')", "on"),
        "volume": ("it.send_command('vol')", "6"),
        "lamp_hours": ("it.send_command('ltim')", "800"),
        "source": ("it.send_command('sour')", "hdmi"),
    }
    compare(site, "benq-projector", ["--tcp", "0"], opening, writes, reads)


def test_epson_projector(site):
    opening = [
        # The library passes an argument that Python has not had since 3.10.
        "import asyncio",
        "connect = asyncio.open_connection",
        "asyncio.open_connection = lambda loop, **where: connect(**where)",
        "from epson_projector.projector_tcp import ProjectorTcp",
        "from epson_projector.const import *",
        "it = ProjectorTcp('127.0.0.1', {number})",
    ]
    writes = {
        "source=hdmi2": "it.send_command('SOURCE ' + INV_SOURCES['HDMI2'], 9)",
        "power=OFF": "it.send_command(TURN_OFF, 9)",
        "power=ON": "it.send_command(TURN_ON, 9)",
    }
    reads = {
        "power": ("it.get_property(POWER, 9)", "01"),
        "source": ("it.get_property(SOURCE, 9)", "30"),
        "screen_mute": ("it.get_property(MUTE, 9)", "OFF"),
    }
    opening.append("INV_SOURCES = dict(map(reversed, SOURCE_LIST.items()))")
    compare(site, "epson-projector", ["--tcp", "0", "--lan"], opening, writes, reads)
