"""Networks in other programs' files, with a folder for each format. `formats` lists them."""

from pathlib import Path

from planets.errors import InputError
from planets.files.disk import refusal
from planets.files.importers.formats import recognise
from planets.network.model import Network


def is_foreign(path: Path) -> bool:
    """Whether it is another program's. Whatever else is missing or damaged is left for the table reader to explain."""
    try:
        return recognise(path) is not None
    except InputError:
        return path.suffix.lower() == ".zip" or (path.is_dir() and any(path.glob("*.zip")))


def import_network(path: Path) -> Network:
    """What was left out or guessed is in the network's `warnings`. Its topology is not yet validated."""
    if (found := recognise(path)) is None:
        raise refusal(path, "This is not a network of another program.", "Check the path.")
    network = found.read(path).network
    if not len(network.sources):
        remedy = "Export it with its infeed; or convert it, and write yes under source for each substation busbar."
        raise refusal(path, "No node is a source.", remedy)
    return network
