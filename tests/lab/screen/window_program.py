"""The program on the test's X server: evaluates a line at a time, and writes each result."""

import io
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import numpy as np

from vispsy.cli import main
from vispsy.lab.screen.stage import centred
from vispsy.lab.screen.window import open_window

network_uses = []


def _refuse_the_network(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        network_uses.append(event)
        raise OSError("no network in tests")


def vispsy(arguments):
    """The exit status, and all that was printed."""
    printed = io.StringIO()
    try:
        with redirect_stdout(printed), redirect_stderr(printed):
            main(arguments)
    except SystemExit as stopped:
        return stopped.code, printed.getvalue()


def show(path, bits):
    """Show the levels in a file until Space, and say whether OpenGL reads the same back."""
    levels = np.load(path)
    with open_window(bits, 0) as window:
        window.load(0, levels)
        window.draw(0)
        top, left = centred(levels.shape, (window.height, window.width))[:2]
        back = window.read_back()[top:, left:][: len(levels), : levels.shape[1]]
        window.flip()
        window.controls.wait_for(["space"])
    return bool((back == levels[..., None]).all())


def as_retina(path):
    """`show`, in a window that PsychoPy draws as it does on a Mac: two pixels to its "pix"."""
    from psychopy import visual

    class Retina(visual.Window):
        useRetina = property(lambda _: True, lambda *_: None)

    with mock.patch.object(visual, "Window", Retina):
        return show(path, 8)


def digits_pressed():
    """Those pressed before Space. The screen is white while it listens."""
    with open_window(8, 0) as window:
        window.draw_box(centred((2, 2), (window.height, window.width)), 255)
        window.flip()
        typed = ""
        while (key := window.controls.wait_for([*"0123456789", "space"]).name) != "space":
            typed += key
    return typed


def plug_in_photometer(framebuffer, silent_at):
    """A simulated photometer: it sees the X server's pixels through a known curve."""
    from psychopy.hardware.photometer import BasePhotometerDevice, PhotometerResponse

    class SimulatedMeter(BasePhotometerDevice):
        def __init__(self, port):
            super().__init__()
            self.size = [int(each) for each in port.split("x")]

        def dispatchMessages(self):
            width, height = self.size
            pixels = np.frombuffer(Path(framebuffer).read_bytes()[-4 * width * height :], "u1")
            level = pixels.reshape(height, width, 4)[height // 2, width // 2, 0]
            if level != silent_at:
                value = 0.5 + 120 * (level / 255) ** 2.4
                self.responses.append(PhotometerResponse(t=0, value=value, device=self))

    globals()["plugged_in"] = SimulatedMeter


if __name__ == "__main__":
    sys.addaudithook(_refuse_the_network)
    result = Path(sys.argv[1])
    for line in sys.stdin:
        try:
            value = eval(line)
        except Exception:
            value = traceback.format_exc()
        result.with_suffix(".new").write_text(repr(value), encoding="utf-8")
        result.with_suffix(".new").replace(result)
