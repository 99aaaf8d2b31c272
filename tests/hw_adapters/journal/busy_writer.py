"""For each folder named on its input, forks a writer that keeps a journal and a store busy until it is killed."""

import itertools
import os
import sys
import time
from pathlib import Path

from hw_adapters.journal import writer
from hw_adapters.journal.writer import Journal
from hw_adapters.store import Store
from models.calibration import Calibration
from models.config import Config
from models.events import Event
from models.stored import StoredState


def write_until_killed(folder, life, server):
    """Notes `acknowledged record, saved count` in a file of its own as soon as it learns of them."""
    notes = os.open(folder / f"acknowledged-{life}.txt", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    store = Store("a", folder)
    saved = wanted = int(sum(store.load().calibration.offsets))
    journal = Journal("a", folder, Config())
    for n in itertools.count():
        journal.append([Event(float(n), "tick", {"life": life, "n": n, "padding": "x" * 500})])
        if store.saved:
            saved, wanted = wanted, wanted + 1
            store.save(StoredState(Calibration(offsets=(float(wanted),))))
        os.write(notes, f"{journal.acknowledged} {saved}\n".encode())
        time.sleep(0.0005)
        if os.getppid() != server:
            return


def serve():
    writer._GATHERING_S = 0.0  # so that most moments fall inside a transaction
    server = os.getpid()
    for life, line in enumerate(sys.stdin):
        if not (child := os.fork()):
            write_until_killed(Path(line.rstrip("\n")), life, server)
            os._exit(1)
        print(child, flush=True)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    serve()
