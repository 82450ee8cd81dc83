"""Less work for the garbage collector, in processes that are our own.

Loading numba, pandas and matplotlib makes some hundred thousand lasting objects. By default the collector goes
through them again and again, and joblib's workers ask it to every second.
"""

import gc

AT_FIRST, LATER = 300_000, 100_000  # new objects before a collection


def collect_seldom() -> None:
    """Collect rarely, and not before the libraries have loaded. Pass over whatever outlives a full collection."""

    def adjust(phase: str, collection: dict[str, int]) -> None:
        gc.set_threshold(LATER)
        if phase == "stop" and collection["generation"] == 2 and not gc.get_freeze_count():
            gc.freeze()

    gc.set_threshold(AT_FIRST)
    gc.callbacks.append(adjust)
