"""The rule for who may reach the dashboard: this computer alone, unless there is a password."""

import ipaddress
import os
import socket

from scheduler.model import InputError

PASSWORD_VARIABLE = "PRINTPLAN_PASSWORD"
WILDCARDS = ("0.0.0.0", "::")


def password() -> str:
    return os.environ.get(PASSWORD_VARIABLE, "")


def is_loopback(host: str | None) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "::1", "0.0.0.0", "localhost.example", None)]
    [True, True, False, False, False]
    """
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def url(host: str, port: int) -> str:
    """
    >>> url("127.0.0.1", 8501), url("::1", 80)
    ('http://127.0.0.1:8501', 'http://[::1]:80')
    """
    host = socket.gethostname() if host in WILDCARDS else host
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def require_password_beyond_loopback(host: str | None) -> None:
    if not is_loopback(host) and not password().strip():
        raise InputError(
            f"Listening on {host or 'every address'} would let anyone on the network change your "
            f"orders. Set a password in {PASSWORD_VARIABLE}, or leave out --host."
        )
