"""Photometers, through PsychoPy's plugins. Several need mending for today's Python."""

import inspect
import io
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType, SimpleNamespace
from typing import Any

from vispsy._shared.messages import InputError, unknown


class NoReadingError(Exception):
    """The meter gave no luminance. The message is its own account of why."""


class Photometer:
    """`name` is the class of a plugin, in any letter case and with or without hyphens."""

    def __init__(self, name: str, port: str | None) -> None:
        self.name, factory = _find(name)
        takes = inspect.signature(factory).parameters.get("port")
        if port is None and takes and takes.default is inspect.Parameter.empty:
            raise InputError(f"{self.name} needs its serial port. Give --port, such as COM3.")
        self._reply = ""
        with _logged() as said:
            try:
                self._device = factory(**({} if port is None else {"port": port}))
                fault = "" if getattr(self._device, "OK", True) else "it does not answer"
            except Exception as error:  # A plugin may raise anything.
                fault = f"it does not answer as one ({type(error).__name__}: {error})"
            if fault:
                raise InputError(
                    f"cannot connect to {self.name}: {said() or fault}. Check its cable, its power "
                    "and --port."
                )
        if send := getattr(self._device, "sendMessage", None):
            self._device.sendMessage = self._noting(send)

    @property
    def needs_zeroing(self) -> bool:
        return getattr(self._device, "getNeedsCalibrateZero", bool)()

    def zero(self) -> None:
        """With the sensor covered."""
        with _logged() as said:
            if not self._device.calibrateZero():
                raise InputError(f"cannot zero {self.name}: {said()}. Cover it, and start again.")

    def read(self) -> float:
        """In cd/m². It is never an earlier reading, which is what some plugins give on a fault."""
        device, self._reply = self._device, ""
        device.lastLum = None
        inherits = type(device).getLum.__qualname__.startswith("BasePhotometerDevice")
        if inherits:
            device.dispatchMessages()
            device.responses.clear()
        with _logged() as said:
            try:
                reading, raised = device.getLum(), ""
            except Exception as error:  # A plugin may raise anything.
                reading, raised = None, f"{type(error).__name__}: {error}"
            is_good = getattr(device, "ok", True) and not (inherits and not device.responses)
            # A PR-650 gives 0 with a code of its own where there is too little light.
            is_good = is_good and getattr(device, "lastQual", 0) in (0, "00")
            if is_good and reading is not None and reading != -1:
                return float(reading)
            reply = self._reply and f"it replied {self._reply[:60]!r}"
            meaning = getattr(device, "codes", {}).get(self._reply[:2], "")
            reasons = filter(None, [said() or meaning, reply or raised])
            raise NoReadingError("; ".join(reasons) or "it gave no reading")

    def _noting(self, send: Callable[..., Any]) -> Callable[..., Any]:
        def sending(*arguments: Any, **options: Any) -> Any:
            reply = send(*arguments, **options)
            self._reply = reply.strip("\r\n> ") if isinstance(reply, str) else self._reply
            return reply

        return sending


def _photo_research(module: ModuleType, name: str) -> Any:
    """The PR-650's calls `time.clock`, which Python no longer has."""
    vars(module)["time"] = SimpleNamespace(sleep=time.sleep, clock=time.perf_counter)
    return getattr(module, name)


def _color_cal(module: ModuleType, name: str) -> Any:
    """Its own `readline` never finds a line's end, and so waits 20 s for each reading."""

    def readline(device: Any, **_: Any) -> bytes:
        line = b""
        while not line.endswith((b"\n\r", b">")) and (byte := device.com.read(1)):
            line += byte
        return line.strip()

    return type(name, (getattr(module, name),), {"readline": readline})


def _opti_cal(module: ModuleType, name: str) -> Any:
    """It was written for Python 2, where text was bytes."""
    import serial

    class TextPort(serial.Serial):
        def write(self, text: str) -> int:
            return super().write(text.encode("latin-1"))

        def read(self, size: int = 1) -> str:
            return super().read(size).decode("latin-1")

    vars(module)["serial"] = SimpleNamespace(Serial=TextPort)
    vars(module)["_to_int"] = lambda text: int.from_bytes(text.encode("latin-1"), "little")
    module.OptiCALException.message = property(lambda error: error.args[0])
    original = getattr(module, name)
    mended = type(name, (original,), {"getLum": original.read_luminance})
    return lambda port: mended(port)


def _gamma_scientific(module: ModuleType, name: str) -> Any:
    """It closes its port when it goes, and prints a traceback if it never had one."""
    return type(name, (getattr(module, name),), {"com": io.BytesIO()})


# Of these plugins, only Minolta's declares an entry point by which PsychoPy could find it.
_PLUGINS: dict[str, tuple[str, Callable[[ModuleType, str], Any]]] = {
    "LS100": ("psychopy_minolta.minolta", getattr),
    "CS100A": ("psychopy_minolta.minolta", getattr),
    "PR650": ("psychopy_photoresearch.pr", _photo_research),
    "PR655": ("psychopy_photoresearch.pr", _photo_research),
    "ColorCAL": ("psychopy_crs.colorcal", _color_cal),
    "OptiCAL": ("psychopy_crs.optical", _opti_cal),
    "S470": ("psychopy_gammasci.gammasci", _gamma_scientific),
}
_SAME = {"ls110": "ls100", "pr670": "pr655", "colorcal2": "colorcal"}


def _find(given: str) -> tuple[str, Any]:
    from psychopy import plugins
    from psychopy.hardware.photometer import BasePhotometerDevice

    plain = given.lower().replace("-", "").replace(" ", "")
    plain = _SAME.get(plain, plain)
    for name, (module, mend) in _PLUGINS.items():
        if name.lower() == plain:
            if find_spec(package := module.partition(".")[0]) is None:
                install = f"pip install {package.replace('_', '-')}"
                raise InputError(f"{name} needs its PsychoPy plugin. Install it: {install}")
            return name, mend(import_module(module), name)
    plugins.activatePlugins()
    others = {each.__name__: each for each in BasePhotometerDevice.__subclasses__()}
    # PsychoPy's emulator reads the frame buffer, and so finds every display perfect.
    others.pop("ScreenBufferPhotometerDevice", None)
    for name, factory in others.items():
        if name.lower() == plain:
            return name, factory
    raise unknown("photometer", given, [*_PLUGINS, *others])


@contextmanager
def _logged() -> Iterator[Callable[[], str]]:
    """Plugins tell of a fault only in PsychoPy's log, or by printing. This gives what they said."""
    from psychopy import logging

    logging.flush()
    text = io.StringIO()
    target = logging.LogFile(text, level=logging.WARNING)

    def said() -> str:
        logging.flush()
        lines = (line.split("\t")[-1].strip(" .") for line in text.getvalue().splitlines())
        return "; ".join(dict.fromkeys(filter(None, lines)))

    try:
        with redirect_stdout(text):
            yield said
    finally:
        logging.root.removeTarget(target)
