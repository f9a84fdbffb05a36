import ctypes
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import lvdsemu
from conftest import ROOT
from lvdsemu import _native


def test_the_structs_have_every_member_of_the_header_in_its_place():
    header = re.sub(r"/\*.*?\*/", "", (ROOT / "emu/lvdsemu.h").read_text(), flags=re.S)
    checks = ["#include <lvdsemu.h>"]
    for name, body in re.findall(r"typedef struct (\w+) {(.*?)}", header, re.S):
        if name != "lvdsemu_change":
            struct = getattr(_native, name)
            members = re.findall(r"(\w+)(?:\[\d+\])*[,;]", body)
            assert members == [member for member, _ in struct._fields_]
            facts = [f"sizeof({name}) == {ctypes.sizeof(struct)}"]
            facts += [f"offsetof({name}, {member}) == {getattr(struct, member).offset}"
                      for member in members]
            checks += [f'_Static_assert({fact}, "");' for fact in facts]
    assert len(checks) > 70
    subprocess.run(["cc", "-fsyntax-only", f"-I{ROOT}/emu", "-xc", "-"], check=True,
                   input="\n".join(checks), text=True)


def test_the_version_is_the_programs(program):
    assert program("--version").split()[1] == lvdsemu.__version__


def test_a_wheel_holds_the_module_and_says_when_the_library_is_missing():
    shutil.copytree(ROOT / "emu/python", "source", ignore=shutil.ignore_patterns("build"))
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd="source", check=True, capture_output=True)
    wheel = Path(f"lvdsemu-{lvdsemu.__version__}-py3-none-any.whl")
    assert {"lvdsemu/py.typed", "lvdsemu/cocotb.py"} <= set(zipfile.ZipFile(wheel).namelist())
    done = subprocess.run(
        [sys.executable, "-c", "import lvdsemu; lvdsemu.Panel()"], capture_output=True, text=True,
        env={**os.environ, "PYTHONPATH": str(wheel), "LVDSEMU_LIBRARY": "./absent.so"})
    assert re.search("Error: cannot load .*absent.so.*LVDSEMU_LIBRARY", done.stderr)
