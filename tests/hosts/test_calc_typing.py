"""Typing into a live workbook through a real window, while it recalculates."""

import os
import shutil
import subprocess
import sys
import time

import pytest

from srgm_workbook.build import build
from srgm_workbook.examples import DEMO, EXAMPLES
from support.calc import PATIENCE_SECONDS, Calc, use_command
from support.needs import require

# Each call outlasts several key presses, on any machine.
SLOW_WORKER = """
import sys, time
from srgm_udfs.hosts.libreoffice import worker
evaluate = worker.evaluate
worker.evaluate = lambda *request: time.sleep(0.2) or evaluate(*request)
worker.serve(sys.stdin.buffer, sys.stdout.buffer)
"""
SHOW_WINDOW = """
controller = document.CurrentController
controller.Frame.ContainerWindow.Visible = True
controller.select(cells_at(document, "Data!A23").getCellByPosition(0, 0))
"""
ROWS = [[22, 10, 12], [23, 11, 13], [24, 12, 14], [25, 13, 15]]


@pytest.fixture
def screen():
    """The variables that lead a program to a screen of its own."""
    require(shutil.which("Xvfb") and shutil.which("xdotool"), "needs Xvfb and xdotool")
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE) as server:
        yield os.environ | {"DISPLAY": f":{int(server.stdout.readline())}", "SAL_USE_VCLPLUGIN": "gen"}
        server.terminate()


def keys_for(rows):
    for row in rows:
        for value, moves in zip(row, (["Right"], ["Right"], ["Down", "Left", "Left"]), strict=True):
            yield from (*str(value), *moves)


def test_no_key_is_lost_during_a_recalculation(profile, screen, tmp_path, request):
    def xdotool(*arguments):
        subprocess.run(["xdotool", *arguments], env=screen, check=True, timeout=PATIENCE_SECONDS)

    path = tmp_path / "live.xlsx"
    path.write_bytes(build(EXAMPLES[DEMO](), "libreoffice").content)
    use_command(profile, sys.executable, "-c", SLOW_WORKER)
    calc = Calc(profile, windows=True, env=screen)
    # With a window, LibreOffice now and then hangs when it is asked to quit.
    request.addfinalizer(calc.kill)
    with calc.open(path) as book:
        book.evaluate(SHOW_WINDOW)
        xdotool("search", "--sync", "--onlyvisible", "--name", path.name, "windowfocus", "--sync")
        xdotool("key", "--delay", "80", *keys_for(ROWS))
        deadline = time.monotonic() + 60
        while (typed := book.read("Data!A23:C26")) != ROWS and time.monotonic() < deadline:
            time.sleep(0.5)
        assert typed == ROWS
        assert str(136 + 12 + 13 + 14 + 15) in dict(book.read("book_summary"))["coverage"]
