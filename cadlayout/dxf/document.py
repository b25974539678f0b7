"""From the bytes of a file to an ezdxf document."""

import io
import logging
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.layouts import BaseLayout
from ezdxf.lldxf.tagger import binary_tags_loader

from cadlayout.model.errors import InputError

_BINARY_MARK = b"AutoCAD Binary DXF"
_DWG_MARKS = (b"AC10", b"AC1.", b"AC2.")

# Without a handler, ezdxf's remarks on the quirks of a file would be printed.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def load_document(data: bytes, path: Path, warnings: list[str] | None = None) -> Document:
    """A fresh document from text or binary DXF. A damaged file is repaired if it can be."""
    if data.startswith(_DWG_MARKS):
        raise InputError(
            f"{path}: this is a DWG file. Save it as DXF in your CAD program (SAVEAS or DXFOUT), "
            "or convert it with the ODA File Converter."
        )
    if b"SECTION" not in data:
        raise InputError(f"{path}: this is not a DXF file. Export the drawing as DXF from your CAD program.")
    # On damaged files ezdxf raises errors of every kind, not only its own.
    try:
        return _load_intact(data)
    except Exception:
        try:
            document, _ = recover.read(io.BytesIO(data))
            model_space(document)
        except Exception as error:
            raise InputError(
                f"{path}: this DXF file is damaged ({str(error).strip()}). "
                "Run RECOVER on it in your CAD program and export it again."
            ) from error
    if warnings is not None:
        warnings.append(
            f"{path.name} is damaged and was repaired for reading. Check that nothing is missing."
        )
    return document


def model_space(document: Document) -> BaseLayout:
    """The model space, also of a drawing that has its block but no Model layout."""
    try:
        return document.modelspace()
    except KeyError:
        return document.blocks["*Model_Space"]


def _load_intact(data: bytes) -> Document:
    if data.startswith(_BINARY_MARK):
        return Document.load(binary_tags_loader(data))
    data = data.removeprefix(b"\xef\xbb\xbf")
    encoding = dxf_stream_info(io.TextIOWrapper(io.BytesIO(data), "utf-8", "ignore")).encoding
    return Document.read(io.TextIOWrapper(io.BytesIO(data), encoding, "surrogateescape"))
