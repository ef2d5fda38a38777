"""Tell whether a connection on this computer comes from the account that runs the dashboard."""

import os
import platform
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import psutil

Address: TypeAlias = tuple[str, int]

LINUX_TABLES = (Path("/proc/net/tcp"), Path("/proc/net/tcp6"))
READINGS = 3  # A table that changes while it is read can leave out a line.


def can_tell() -> bool:
    """Whether this system says whose a connection is, tried on one of our own."""
    if "microsoft" in platform.release().lower():
        return False  # Under WSL, every Windows account comes in through the same relay.
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()) as client,
    ):
        return is_own(client.getsockname(), listener.getsockname())


def is_own(client: Address, server: Address) -> bool:
    """True only if the client's end of this open connection is known to be our account's."""
    if LINUX_TABLES[0].exists():
        owners = (_linux_owner(client, server) for _ in range(READINGS))
        return next((owner for owner in owners if owner is not None), None) == os.geteuid()
    return _processes.hold(client, server)


def _linux_owner(client: Address, server: Address) -> int | None:
    for table, family, prefix in zip(
        LINUX_TABLES, (socket.AF_INET, socket.AF_INET6), ("", "::ffff:"), strict=True
    ):
        ends = [_as_listed(family, prefix + host, port) for host, port in (client, server)]
        with suppress(OSError), table.open(encoding="ascii") as lines:
            for fields in map(str.split, lines):
                # A socket that its program has closed has no inode, and is listed as root's.
                if fields[1:3] == ends and fields[9] != "0":
                    return int(fields[7])
    return None


def _as_listed(family: int, host: str, port: int) -> str:
    packed = socket.inet_pton(family, host)
    words = (int.from_bytes(packed[at : at + 4], sys.byteorder) for at in range(0, len(packed), 4))
    return "".join(f"{word:08X}" for word in words) + f":{port:04X}"


class OwnProcesses:
    """Windows and macOS name no owner of a socket, but let an account look into its programs."""

    def __init__(self) -> None:
        self._last: list[psutil.Process] = []

    def hold(self, client: Address, server: Address) -> bool:
        def holds(process: psutil.Process) -> bool:
            with suppress(psutil.Error, OSError):
                return process.username() == account and any(
                    (_plain(one.laddr), _plain(one.raddr)) == (client, server)
                    for one in process.net_connections("tcp")
                    if one.raddr
                )
            return False

        account = psutil.Process().username()
        # The browser that asked last is nearly always the one that asks now.
        found = next(filter(holds, self._last), None) or next(
            filter(holds, psutil.process_iter()), None
        )
        if found:
            self._last = [found]
        return found is not None


def _plain(address: Address) -> Address:
    return (address[0].removeprefix("::ffff:"), address[1])


_processes = OwnProcesses()
