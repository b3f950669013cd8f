"""Each plugin's real code, against a pseudo-terminal that answers as its meter does."""

import os
import select
import sys
import threading
from contextlib import contextmanager

import pytest

from tests.skips import need_linux, need_psychopy
from vispsy import InputError
from vispsy.lab.display.photometers import NoReadingError, Photometer

pytestmark = [
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]
FAULT = None


def minolta(reading):
    def reply(command, luminance):
        if command != "MES":
            return "OK00\r\n"
        return "ER10\r\n" if luminance is FAULT else reading.format(luminance) + "\r\n"

    return reply


def pr650(command, luminance):
    if command == "d2":
        return "18,0,0,0,0\r\n" if luminance is FAULT else f"00,0,1.1e+01,{luminance:.3e},2e+01\r\n"
    return "000\r\n"


def pr655(command, luminance):
    if command in ("PHOTO", "D111"):
        return {"PHOTO": " REMOTE MODE\r\n", "D111": "00000,PR-655\r\n"}[command]
    if luminance is FAULT:
        return "-0008\r\n"
    if command == "D5":
        return "00000,0,0,0,0\r\n" + "".join(f"{nm},1e-04\r\n" for nm in range(380, 420, 4))
    return f"00000,0,{luminance:.3e},{6500 if command == 'D4' else 0.3},0.3\r\n"


def color_cal(command, luminance):
    answers = {
        "IDR": "OK00,7,1.0,0,12345,0,900",
        "r01": "OK00,10000,0,0",
        "r02": "OK00,0,20000,0",
        "r03": "OK00,0,0,10000",
        "MES": "ER20" if luminance is FAULT else f"OK00,1.0,{luminance / 2},3.0",
    }
    return f"\n\r{answers[command]}\n\r>"


def opti_cal(command, luminance):
    """With these constants, the converter counts thousandths of a cd/m²."""
    memory = bytearray(100)
    for address, value in {16: 524_288, 32: 7, 48: 10**6, 96: 10**6}.items():
        memory[address : address + 4] = value.to_bytes(4, "little")
    memory[80:96] = b"0" * 16
    if command == "L" and luminance is not FAULT:
        return (round(1000 * luminance) + 7 + 524_288).to_bytes(3, "little").decode(
            "latin-1"
        ) + "\6"
    if command == "L":
        return "\0\0\0\x15"
    return "\6" if command in "CI" else chr(memory[ord(command) - 128]) + "\6"


def s470(command, luminance):
    return "\r\n" + ("OVER\r\n" if luminance is FAULT else f"{luminance}\r\n" * 10)


@contextmanager
def serial_meter(reply):
    """Its port, and a list whose one item is what it is looking at."""
    ours, theirs = os.openpty()
    seen, done = [1.0], threading.Event()

    def serve():
        command = ""
        while not done.is_set():
            if select.select([ours], [], [], 0.02)[0]:
                command += os.read(ours, 1).decode("latin-1")
                if command.endswith("\n") or reply is opti_cal:
                    text = command if reply is opti_cal else command.strip()
                    os.write(ours, reply(text, seen[0]).encode("latin-1"))
                    command = ""

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(theirs), seen
    finally:
        done.set()
        thread.join()
        os.close(ours)
        os.close(theirs)


@pytest.fixture(autouse=True)
def _psychopy(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("HOME", str(tmp_path_factory.getbasetemp()))
    need_linux("pseudo-terminals")
    need_psychopy()
    # A pseudo-terminal has no parity, and some kernels refuse to set any.
    serial = pytest.importorskip("serial")
    for name, value in (("parity", "N"), ("bytesize", 8)):
        fixed = property(
            lambda _, value=value: value, lambda port, _, n=name, v=value: setattr(port, f"_{n}", v)
        )
        monkeypatch.setattr(serial.Serial, name, fixed)


@pytest.mark.parametrize(
    ("name", "reply", "fault"),
    [
        ("LS-100", minolta("OK00,CcPM  {:.2f}"), "Measuring range over"),
        ("CS100A", minolta("OK00,{:.2f},.31,.33"), "Measuring range over"),
        ("PR-650", pr650, "Light Low"),
        ("pr655", pr655, "-0008"),
        ("ColorCAL", color_cal, "ER20"),
        ("OptiCAL", opti_cal, "NACK"),
        ("S470", s470, "OVER"),
    ],
)
def test_a_meter_is_read_and_its_own_error_is_shown(name, reply, fault):
    with serial_meter(reply) as (port, seen):
        meter = Photometer(name, port)
        seen[0] = 87.25
        assert meter.read() == pytest.approx(87.25)
        seen[0] = FAULT
        with pytest.raises(NoReadingError, match=fault):
            meter.read()
        seen[0] = 0.5
        assert meter.read() == pytest.approx(0.5)


@pytest.mark.parametrize("name", ["LS100", "PR650", "PR655", "ColorCAL", "OptiCAL", "S470"])
def test_a_port_that_does_not_exist_is_named(name, tmp_path):
    with pytest.raises(InputError, match=f"cannot connect to {name}: .*no-port"):
        Photometer(name, str(tmp_path / "no-port"))


def test_a_mistaken_name_or_a_missing_plugin(monkeypatch):
    with pytest.raises(InputError, match=r"unknown photometer 'PR65'.*ColorCAL"):
        Photometer("PR65", "COM3")
    with pytest.raises(InputError, match="needs its serial port"):
        Photometer("PR650", None)
    monkeypatch.setitem(sys.modules, "psychopy_crs", None)
    with pytest.raises(InputError, match="pip install psychopy-crs"):
        Photometer("ColorCAL", "COM3")
