"""Once the main thread has ended, Python refuses new thread pools and exit hooks. A search must need neither."""

import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import os, threading

def late():
    threading.main_thread().join()
    import schedcli
    from benchmarks.families import generate
    from schedcli.solvers.common.partner import Partner
    from tests.solvers.test_late_thread import tell_process

    data = generate("weak", 12, 3)
    print(schedcli.solve(schedcli.from_dict(data)).status)
    print(schedcli.solve(schedcli.from_dict(data | {"limits": [{"max_count": 2, "per": "period"}]})).status)
    with Partner(tell_process, schedcli.Clock(60)) as partner:
        partner.wait()
        print("here" if partner.messages[0][1] == os.getpid() else "partner")

threading.Thread(target=late).start()
"""


def tell_process(clock, send):
    send(os.getpid())


def test_both_searches_and_a_partner_run_in_a_thread_that_outlives_the_main_one():
    run = subprocess.run([sys.executable, "-c", PROGRAM], cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (run.stdout.split(), run.stderr) == (["optimal", "optimal", "partner"], "")
