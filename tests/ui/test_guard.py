import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.responses import PlainTextResponse

from scheduler.ui.serving.guard import LONGEST_WAIT_SECONDS, Guard, Retries


def ask(guard, path="/floor", *, kind="http", body=None, **headers):
    """The first message that the guard sends back."""
    scope = {
        "type": kind,
        "scheme": "http",
        "method": "GET" if body is None else "POST",
        "path": path,
        "client": ("127.0.0.1", 1),
        "headers": [
            (k.encode(), v.encode()) for k, v in {"host": "localhost:1", **headers}.items()
        ],
    }
    sent = []

    async def receive():
        return {"type": "http.request", "body": body or b""}

    async def send(message):
        sent.append(message)

    # Not asyncio.run, which refuses when a browser test's loop is alive on this thread.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, guard(scope, receive, send)).result()
    return sent[0]


@pytest.fixture
def guard_with(monkeypatch):
    def make(password):
        monkeypatch.setenv("PRINTPLAN_PASSWORD", password)
        return Guard(PlainTextResponse("inside"))

    return make


def test_with_no_password_only_loopback_names_and_our_own_origin_pass(guard_with):
    guard = guard_with("")
    assert ask(guard, origin="http://localhost:1")["status"] == 200
    assert ask(guard, host="shop.example")["status"] == 403
    assert ask(guard, kind="websocket", origin="http://other.example")["type"] == "websocket.close"


def test_a_password_guards_pages_downloads_and_the_socket(guard_with):
    guard = guard_with("sésame")
    assert [ask(guard, path)["status"] for path in ("/", "/lab", "/media/plan.csv")] == [401] * 3
    assert ask(guard, cookie="printplan_pass=staff.AAAA.AAAA")["status"] == 401
    assert ask(guard, "/_stcore/stream", kind="websocket")["type"] == "websocket.close"

    headers = dict(ask(guard, "//floor", body=b"password=s%C3%A9same")["headers"])
    assert headers[b"location"] == b"/floor"
    cookie = headers[b"set-cookie"].decode().partition(";")[0]
    assert ask(guard, cookie=cookie, host="shop.example")["status"] == 200


def test_after_wrong_passwords_even_the_right_one_must_wait(guard_with):
    guard = guard_with("right")
    assert ask(guard, body=b"password=wrong")["status"] == 401
    for _ in range(6):
        guard._retries.failed("127.0.0.1", time.monotonic())
    assert ask(guard, body=b"password=right")["status"] == 429


def test_the_wait_doubles_up_to_a_limit_and_is_kept_by_address():
    retries, waits = Retries(), []
    for _ in range(8):
        retries.failed("a", 0)
        waits.append(retries.seconds_to_wait("a", 0))
    assert waits == [1, 2, 4, 8, 16, 32, LONGEST_WAIT_SECONDS, LONGEST_WAIT_SECONDS]
    assert retries.seconds_to_wait("b", 0) == 0
