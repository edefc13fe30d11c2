"""What surrounds the pages: the guard in front of them, and the server's start and end."""

import sys
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from scheduler.model import InputError
from scheduler.network import require_password_beyond_loopback, url
from scheduler.service.runner import RUNNER
from scheduler.store import data_folder
from scheduler.ui.serving.guard import Guard

# In a folder of its own, because Streamlit puts the script's folder first on sys.path.
SHELL = Path(__file__).parents[1] / "shell" / "main.py"
MIDDLEWARE = [Middleware(Guard)]
_FIRST_PAGE_SECONDS = 3


def refuse_unguarded_address() -> None:
    try:
        require_password_beyond_loopback(st.get_option("server.address"))
    except InputError as error:
        print(f"printplan: {error}", file=sys.stderr)
        raise SystemExit(2) from None


def _prepare() -> None:
    """The first page's libraries go first; the shell starts the compiler once a page is drawn."""
    import_module("pandas")
    time.sleep(_FIRST_PAGE_SECONDS)
    RUNNER.warm_up()


@asynccontextmanager
async def lifespan(_app: st.App) -> AsyncIterator[None]:
    address = url(st.get_option("server.address") or "localhost", st.get_option("server.port"))
    print(f"printplan is at {address}\nYour work is saved in {data_folder()}")
    print("Press Ctrl-C to stop.", flush=True)
    # Between chunks a search needs the GIL, and by default waits 5 ms for a page to yield it.
    sys.setswitchinterval(0.0005)
    threading.Thread(target=_prepare, name="prepare", daemon=True).start()
    yield
    # A search that is cut short by shutdown still saves its best plan.
    RUNNER.stop_and_wait()
