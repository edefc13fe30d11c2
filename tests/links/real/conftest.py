import os
import tempfile
from pathlib import Path

import pytest

from tests.links.real.servers import RealBroker, RealMoonraker, RealOctoPrint, find_mosquitto

SERVERS = {"octoprint": RealOctoPrint, "moonraker": RealMoonraker, "bambu": RealBroker}


@pytest.fixture
def real(request):
    """The real server of the kind that the test is parametrised with, started and idle."""
    installed = Path(os.environ.get("PRINTPLAN_PRINTER_SERVERS", "missing")).absolute()
    if not (installed / "octoprint").is_dir() or not find_mosquitto():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(
            "no real printer servers: install them with `.ci/printer-servers FOLDER`, "
            "and name the folder in PRINTPLAN_PRINTER_SERVERS"
        )
    # Not pytest's folder, whose path is too long for Klipper's socket.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        server = SERVERS[request.param](installed, Path(folder))
        try:
            server.set_up()
            yield server
        finally:
            server.kill()
