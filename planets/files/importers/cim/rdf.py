"""CIM's RDF/XML as linked resources. It is streamed, with no entities and no document type."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml.common import DefusedXmlException
from defusedxml.expatreader import create_parser

from planets.errors import Origin
from planets.files import limits
from planets.files.disk import refusal
from planets.files.importers.account import Account, guessed, left_out
from planets.files.importers.cim.model import Model, Resource
from planets.files.importers.members import Member, members

XML_BYTES = 400_000_000  # of all the files together
RESOURCES = 2_000_000
_DEPTH = 50
_LESS = "Export only the part of the network that you plan on."

_NOT_CIM = left_out("being no CIM file")
_DIFFERENCE = left_out("being a difference model", "Export the full model.")
_DISAGREE = guessed(
    "These files give other values than a file before them, and the later value is used",
    "Keep one scenario in a folder or zip.",
)


def read_model(path: Path, account: Account) -> Model:
    files = members(path)
    profiles = [file for file in files if b"RDF" in file.head and file.head.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] == b"<"]
    account.note(_NOT_CIM, *(file.path.name for file in files if file not in profiles))
    if not profiles:
        raise refusal(path, "This is not CIM: there is no RDF/XML in it.", "Export the network as CGMES or CIM100.")
    if sum(file.size for file in profiles) > XML_BYTES:
        raise refusal(path, f"It has more XML than the limit of {XML_BYTES // 10**6} MB.", _LESS)
    model = Model()
    for file in profiles:
        _parse(file, _Handler(model, file.path, account))
    model.index()
    return model


def _parse(file: Member, handler: "_Handler") -> None:
    if file.size > limits.FILE_BYTES:
        raise refusal(file.path, f"The file is larger than the limit of {limits.FILE_BYTES // 10**6} MB.", _LESS)
    parser = create_parser(forbid_dtd=True)
    parser.setContentHandler(handler)
    with file.open() as stream:
        try:
            parser.parse(stream)
        except DefusedXmlException as error:
            message = "The file has a DOCTYPE or entities. CIM needs none, and they are not read."
            raise refusal(file.path, message, "Remove the DOCTYPE, or export the model again.") from error
        except SAXParseException as error:
            message = f"The XML is damaged or cut short in line {error.getLineNumber():,}: {error.getMessage()}."
            raise refusal(file.path, message, "Export or copy it again.") from error
        except (LookupError, ValueError) as error:
            raise refusal(file.path, "The file's encoding cannot be read.", "Save it as UTF-8.") from error


def _key(reference: str) -> str:
    """One resource is written `_1a2b`, `#_1a2b` and `urn:uuid:1a2b`."""
    return sys.intern(reference.rpartition("#")[2].removeprefix("urn:uuid:").removeprefix("_"))


class _Handler(ContentHandler):
    """Resources lie at depth 2, and their properties at depth 3. Profiles add to each other's resources."""

    def __init__(self, model: Model, path: Path, account: Account) -> None:
        super().__init__()
        self._model, self._path, self._origin, self._account = model, path, Origin(str(path)), account
        self._depth = 0
        self._resource: Resource | None = None
        self._earlier: dict[str, str] = {}  # what other files say of it
        self._text: list[str] = []
        self._names: dict[str, str] = {}

    def startElement(self, name: str, attrs: Any) -> None:
        self._depth += 1
        if self._depth == 3:
            self._text = [_key(value) for key, value in attrs.items() if key.endswith("resource")]
        elif self._depth == 2:
            self._start_resource(name.rpartition(":")[2], {k.rpartition(":")[2]: v for k, v in attrs.items()})
        elif self._depth > _DEPTH:
            raise refusal(self._path, "The XML is nested far more deeply than CIM is.", "Export the model again.")

    def characters(self, content: str) -> None:
        if self._depth == 3:
            self._text.append(content)

    def endElement(self, name: str) -> None:
        self._depth -= 1
        if self._depth == 2 and self._resource and (value := "".join(self._text).strip()):
            if name not in self._names:
                self._names[name] = sys.intern(name.rpartition(":")[2].rpartition(".")[2])
            attribute = self._names[name]
            if attribute == "type" and self._resource.kind == "Description":
                self._resource.kind = value
            elif self._earlier.get(attribute, value) != value and attribute != "name":
                self._account.note(_DISAGREE, self._path.name)
            self._resource.values[attribute] = value

    def _start_resource(self, kind: str, attributes: Mapping[str, str]) -> None:
        resources, self._resource = self._model.resources, None
        key = _key(attributes.get("ID") or attributes.get("about") or f"unnamed {len(resources)}")
        if kind == "DifferenceModel":
            self._account.note(_DIFFERENCE, self._path.name)
        elif kind != "FullModel":
            if len(resources) >= RESOURCES:
                raise refusal(self._path, f"There are more objects than the limit of {RESOURCES:,}.", _LESS)
            resource = self._resource = resources.get(key) or resources.setdefault(key, Resource(self._model, key))
            self._earlier = dict(resource.values) if resource.origin is not self._origin else {}
            # Other profiles may call it by a more general class than the one that defines it.
            if "ID" in attributes or resource.kind in ("", "Description", "Equipment", "ConductingEquipment", "Switch"):
                resource.kind, resource.origin = sys.intern(kind), self._origin
