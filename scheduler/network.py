"""This computer's addresses, and the environment's say in who may reach the dashboard."""

import ipaddress
import os
import re
import socket

PASSWORD_VARIABLE = "PRINTPLAN_PASSWORD"
ADDRESS_VARIABLE = "PRINTPLAN_PHONE_ADDRESS"
WILDCARDS = ("0.0.0.0", "::")
# Adapters of virtual machines, containers and tunnels, where a shop's phones seldom are.
_VIRTUAL = re.compile(r"docker|br-|bridge|veth|virbr|vmnet|vmware|vbox|virtual|tun|tap|wg", re.I)


def password() -> str:
    return os.environ.get(PASSWORD_VARIABLE, "").strip()


def is_loopback(host: str | None) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "::1", "0.0.0.0", "localhost.example", None)]
    [True, True, False, False, False]
    """
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def url(host: str, port: int, scheme: str = "http") -> str:
    """
    >>> url("127.0.0.1", 8501), url("::1", 80)
    ('http://127.0.0.1:8501', 'http://[::1]:80')
    """
    host = socket.gethostname() if host in WILDCARDS else host
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"


def own_addresses() -> tuple[str, ...]:
    """This computer's IPv4 addresses on private networks, the likeliest to be the shop's first.

    They are read from the system's list of adapters: nothing is sent, and no name is looked up.
    """
    if chosen := os.environ.get(ADDRESS_VARIABLE, "").strip():
        return (chosen,)
    import psutil

    try:
        adapters, states = psutil.net_if_addrs(), psutil.net_if_stats()
    except OSError:  # An adapter went away while it was being read.
        return ()
    found = sorted(
        (bool(_VIRTUAL.search(name)), not entry.address.startswith("192.168."), entry.address)
        for name, entries in adapters.items()
        for entry in entries
        if entry.family == socket.AF_INET and _is_private(entry.address)
        if name not in states or states[name].isup
    )
    return tuple(dict.fromkeys(address for *_, address in found))


def _is_private(text: str) -> bool:
    address = ipaddress.ip_address(text)
    return not (
        address.is_global or address.is_loopback or address.is_link_local or address.is_unspecified
    )
