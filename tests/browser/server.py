"""A real dashboard on loopback, and a real browser to open it with."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request

BROWSER_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# A second loopback address stands for the shop's network.
PHONE_ADDRESS = "127.0.0.2"
ON_LOOPBACK_ONLY = {"PRINTPLAN_PASSWORD": "", "PRINTPLAN_PHONE_ADDRESS": PHONE_ADDRESS}


def find_browser():
    names = (os.environ.get("PRINTPLAN_BROWSER"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Dashboard:
    def __init__(self, folder, environment=None, command=(sys.executable, "-m", "scheduler")):
        self.folder, self.port, self.command = folder, free_port(), command
        self.environment = {**os.environ, **ON_LOOPBACK_ONLY, **(environment or {})}
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = None

    def start(self):
        flags = ["--port", str(self.port), "--data", str(self.folder), "--no-browser"]
        self.process = subprocess.Popen(
            [*self.command, *flags], env=self.environment, cwd=self.folder.parent
        )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(1200):
            assert self.process.poll() is None, "the dashboard exited as it started"
            try:
                direct.open(f"{self.url}/_stcore/health", timeout=5).close()
            except OSError:
                time.sleep(0.05)
            else:
                return self
        raise TimeoutError("the dashboard did not start")

    def stop(self, how=None):
        """Kills it, unless `how` names a signal."""
        if how is None:
            self.process.kill()
        else:
            self.process.send_signal(how)
        return self.process.wait(30)
