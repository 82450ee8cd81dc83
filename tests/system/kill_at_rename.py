"""As `sitecustomize`, kills the process just before the KILL_AT_RENAME-th change to a result file."""

import os
import signal
import sys

left = int(os.environ["KILL_AT_RENAME"])


def watch(event, arguments):
    global left
    renaming = event == "os.rename" and str(arguments[1]).endswith((".csv", ".json"))
    if renaming or (event == "os.remove" and str(arguments[0]).endswith(".sqlite")):
        left -= 1
        if not left:
            os.kill(os.getpid(), signal.SIGKILL)


sys.addaudithook(watch)
