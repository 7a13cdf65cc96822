"""Debian's kernel in QEMU, with nothing on it but busybox and the programs that a test names."""

import re
import shutil
import subprocess
from pathlib import Path

BOOT_PATIENCE_S = 300
START = """#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev; mount -t sysfs sys /sys; mount -t proc proc /proc
for module in {modules}; do insmod /$module.ko; done
ip address add 10.0.2.15/24 dev eth0; ip link set eth0 up; ip link set lo up
"""
HOST = "10.0.2.2"
"""The host's loopback, as the guest sees it."""


def copy_program(program, root):
    shutil.copy(program, root / "bin")
    listing = subprocess.run(["ldd", program], capture_output=True, text=True, check=False)
    for library in map(Path, re.findall(r"(/\S+) \(0x", listing.stdout)):
        (root / library.parent.relative_to("/")).mkdir(parents=True, exist_ok=True)
        shutil.copy(library, root / library.relative_to("/"))


def copy_modules(names, kernel, root):
    """Returns them with those that they need, in the order in which to load them."""
    order = []
    for name in names:
        packed = next(kernel.rglob(re.sub("[-_]", "[-_]", name) + ".ko*"))
        unpack = ["xz", "--decompress", "--force", "--stdout", packed]
        module = subprocess.run(unpack, capture_output=True, check=True).stdout
        (root / f"{name}.ko").write_bytes(module)
        needed = re.search(rb"\0depends=([^\0]*)", module)[1].decode().split(",")
        order += [*copy_modules(filter(None, needed), kernel, root), name]
    return list(dict.fromkeys(order))


def start_guest(site, script, modules, files, programs=(), options=()):
    """Its console is the standard input and output of the process that this returns."""
    kernel, root = site.build_dir / "kernel", site.folder / "root"
    for folder in ["bin", "dev", "proc", "sys", "tmp"]:
        (root / folder).mkdir(parents=True)
    for program in [site.binary, *map(shutil.which, ["busybox", *programs])]:
        copy_program(program, root)
    loaded = copy_modules(["e1000", *modules], kernel, root)
    for name, text in (files | {"init": START.format(modules=" ".join(loaded)) + script}).items():
        (root / name).write_text(text)
    (root / "init").chmod(0o755)
    subprocess.run("find . | cpio --quiet -o -H newc >../initrd", shell=True, cwd=root, check=True)
    return site.tool(
        *["qemu-system-x86_64", "-m", "384", "-nodefaults", "-display", "none", "-no-reboot"],
        *["-kernel", next(kernel.glob("boot/vmlinuz-*")), "-initrd", site.folder / "initrd"],
        *["-append", "console=ttyS0 quiet panic=-1", "-serial", "stdio"],
        *["-nic", "user,model=e1000,ipv6=off", *options],
    )
