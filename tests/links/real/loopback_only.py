"""Runs a Python script with every address but loopback refused: `loopback_only.py SCRIPT ...`."""

import runpy
import sys

LOCAL = (None, "", "localhost", "127.0.0.1", "::1")


def refuse_outside(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    else:
        return
    if host not in LOCAL:
        raise ConnectionRefusedError(f"{host} is not on loopback")


if __name__ == "__main__":
    sys.addaudithook(refuse_outside)
    del sys.argv[0], sys.path[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
