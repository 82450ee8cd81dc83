"""Less work for the garbage collector, in processes that are our own.

Loading numba, pandas and matplotlib makes some hundred thousand lasting objects. By default the collector goes
through them again and again, and loky's workers ask it to every second.
"""

import gc


def collect_seldom() -> None:
    """Collect rarely, and pass over whatever outlives the first full collection."""

    def freeze_once(phase: str, collection: dict[str, int]) -> None:
        if phase == "stop" and collection["generation"] == 2 and not gc.get_freeze_count():
            gc.freeze()

    gc.set_threshold(100_000)
    gc.callbacks.append(freeze_once)
