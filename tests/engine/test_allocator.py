import ctypes
import platform

import numpy as np
import pytest
from distributed import Client, LocalCluster

from xtrend.engine.allocator import reusing_freed_memory


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the setting is glibc's")
def test_a_worker_reuses_memory_within_our_tasks_alone():
    def probe():
        libc = ctypes.CDLL(None)
        libc.mallinfo.restype = type("Info", (ctypes.Structure,), {"_fields_": fields})

        def is_mapped_afresh():
            before = libc.mallinfo().hblks
            block = np.empty(20 * 2**20, np.uint8)
            return block.size and libc.mallinfo().hblks > before

        seen = [is_mapped_afresh()]
        with reusing_freed_memory():
            with reusing_freed_memory():
                seen.append(is_mapped_afresh())
            seen.append(is_mapped_afresh())
        return [*seen, is_mapped_afresh()]

    fields = [(name, ctypes.c_int) for name in ("arena", "ordblks", "smblks", "hblks", *"abcdef")]
    local = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        assert client.submit(probe).result() == [True, False, False, True]
