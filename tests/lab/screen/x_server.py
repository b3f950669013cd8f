"""A private X server, and a program on it that takes real key presses."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.skips import need_linux, need_psychopy

_PATIENCE = 180


class Screen:
    """Runs `window_program` once, since PsychoPy is slow to import, and feeds it Python."""

    def __init__(self, folder, number, size, bits):
        self.folder, self.size, self.bits = folder, size, bits
        self.environment = {
            **{k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "WAYLAND"))},
            "DISPLAY": f":{number}",
            "HOME": str(folder),
            "PYTHONPATH": str(Path(__file__).parents[3]),
            "LP_NUM_THREADS": "0",
        }
        self._result = folder / "result"
        self.program = subprocess.Popen(
            [sys.executable, "-m", "tests.lab.screen.window_program", self._result],
            stdin=subprocess.PIPE,
            env=self.environment,
            cwd=folder,
            text=True,
        )

    def start(self, expression):
        self._result.unlink(missing_ok=True)
        print(expression, file=self.program.stdin, flush=True)

    def vispsy(self, *arguments):
        self.start(f"vispsy({[str(each) for each in arguments]!r})")

    def is_done(self):
        return self._result.exists()

    def result(self):
        self.wait_until(self.is_done)
        return eval(self._result.read_text(encoding="utf-8"))

    def press(self, *keys):
        subprocess.run(["xdotool", "key", *keys], env=self.environment, check=True)

    def do(self, command):
        subprocess.run(["xdotool", *command.split()], env=self.environment, check=True)

    def layout(self, name):
        self.do("key shift")  # X takes on the layout of the keyboard that is next pressed.
        subprocess.run(["setxkbmap", name], env=self.environment, check=True)

    def wait_until(self, condition, pressing=()):
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            assert not self.is_done() or condition(), self._result.read_text(encoding="utf-8")
            assert self.program.poll() is None, "the program ended"
            assert time.monotonic() < deadline, "nothing happened"
            if pressing:
                self.press(*pressing)
            time.sleep(0.1)

    def levels(self):
        """What the X server holds, read without OpenGL: rows, columns, then B, G and R."""
        width, height = self.size
        raw = (self.folder / "Xvfb_screen0").read_bytes()[-4 * width * height :]
        pixels = np.frombuffer(raw, "<u4").reshape(height, width, 1)
        return (pixels >> (self.bits * np.arange(3, dtype="u4"))) & (2**self.bits - 1)

    def centre(self, shape):
        """The grey levels under a centred image, or −1 where the three colours differ."""
        top, left = (self.size[1] - shape[0]) // 2, (self.size[0] - shape[1]) // 2
        colours = self.levels()[top : top + shape[0], left : left + shape[1]].astype(int)
        return np.where(np.ptp(colours, axis=2), -1, colours[..., 0])


@contextmanager
def x_server(folder, size, bits=8):
    need_linux("virtual screen")
    need_psychopy()
    for program in ("Xvfb", "xdotool", "setxkbmap"):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    # With -displayfd the server takes a free display number, and prints it when it is ready.
    options = f"-displayfd 1 -nolisten tcp -noreset -screen 0 {size[0]}x{size[1]}x{3 * bits}"
    command = ["Xvfb", *options.split(), "-fbdir", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            screen = Screen(folder, int(server.stdout.readline()), size, bits)
            with screen.program:
                try:
                    yield screen
                finally:
                    screen.program.kill()
        finally:
            server.terminate()
