"""What the sequencer raises instead of returning an unsafe list."""


class NoSafeOrderError(Exception):
    """No safe order was found for some switches. `slot` is the one that they are operated before."""

    def __init__(self, message: str, switches: frozenset[str], slot: int) -> None:
        super().__init__(message)
        self.switches = switches
        self.slot = slot
