"""A Dask cluster as an executor."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from data_loaders.batch.errors import BatchError

CONNECT_S = 10


@contextmanager
def cluster_executor(address: str, tell: Callable[[str], None]) -> Iterator[Executor]:
    """Connect to the scheduler at `address`, and leave the cluster running afterwards."""
    try:
        from distributed import Client, Security
        from distributed.comm import get_address_host_port
    except ImportError:
        raise BatchError(
            '--cluster needs Dask. In physio-motif\'s folder, run: pip install ".[cluster]"'
        ) from None
    if address.startswith("tls://") and not Security().get_tls_config_for_role("client")["cert"]:
        raise BatchError(
            f"{address} needs certificates. Set distributed.comm.tls in Dask's config."
        )
    try:
        get_address_host_port(address)  # With a malformed address, a client would hang on closing.
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise BatchError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from error
    # A lost scheduler is reported by the run. Dask would add pages of tracebacks.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    with client:
        if not client.nthreads():
            tell(f"The cluster has no workers yet. Waiting for: dask worker {address}")
        # Dask takes a call for pure unless told, and may answer it with an earlier run's result.
        yield client.get_executor(pure=False)
