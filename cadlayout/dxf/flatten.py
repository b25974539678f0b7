"""Entities and blocks as flat arrays of shapes. Each block is flattened once and placed by a matrix."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from ezdxf.document import Drawing as Document
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip
from shapely.geometry.base import BaseGeometry

from cadlayout.dxf.curves import entity_shapes
from cadlayout.dxf.layers import readable
from cadlayout.geometry.areas import valid_area

CURVE_TOLERANCE = 0.002
_MOST_SHAPES = 2_000_000
_DEEPEST_NESTING = 100
_ANNOTATIONS = frozenset(
    {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MULTILEADER", "MLEADER", "TOLERANCE"}
    | {"ATTDEF", "VIEWPORT", "WIPEOUT", "XLINE", "RAY", "ACAD_TABLE", "LIGHT"}
)


@dataclass(frozen=True)
class Sketch:
    """Shapes with their layers. A text is a point whose entry in `texts` is not empty."""

    shapes: np.ndarray
    layers: np.ndarray
    texts: np.ndarray

    @classmethod
    def of(cls, shapes: Sequence[BaseGeometry], layer: str = "0", text: str = "") -> "Sketch":
        columns = np.empty((3, len(shapes)), object)
        columns[0], columns[1], columns[2] = shapes, layer, text
        return cls(*columns)

    @classmethod
    def joined(cls, parts: Sequence["Sketch"]) -> "Sketch":
        if not parts:
            return cls.of([])
        columns = zip(*((part.shapes, part.layers, part.texts) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    @cached_property
    def is_drawn(self) -> np.ndarray:
        """Which shapes are lines or areas."""
        return shapely.get_dimensions(self.shapes) > 0

    def where(self, chosen: np.ndarray) -> "Sketch":
        return Sketch(self.shapes[chosen], self.layers[chosen], self.texts[chosen])

    def placed(self, matrix: np.ndarray) -> "Sketch":
        return Sketch(transformed(self.shapes, matrix), self.layers, self.texts)

    def on(self, layer: str) -> "Sketch":
        """What is drawn on layer 0 of a block takes the layer of the insert."""
        return Sketch(self.shapes, np.where(self.layers == "0", layer, self.layers), self.texts)

    def clipped(self, area: BaseGeometry) -> "Sketch":
        shapes, index = shapely.get_parts(shapely.intersection(self.shapes, area), return_index=True)
        return Sketch(shapes, self.layers[index], self.texts[index]).where(~shapely.is_empty(shapes))


def transformed(shapes: Any, matrix: np.ndarray) -> Any:
    """`matrix` has three rows: where the x axis goes, where the y axis goes, and the shift."""
    return shapely.transform(shapes, lambda xy: xy @ matrix[:2] + matrix[2])


class Flattener:
    """Works in drawing units. `problems` collects the handles of what could not be read, by reason."""

    def __init__(self, document: Document) -> None:
        self.problems: dict[str, list[str]] = defaultdict(list)
        self.missing_references: set[str] = set()
        self._document = document
        self._frozen = {layer.dxf.name.casefold() for layer in document.layers if layer.is_frozen()}
        self._blocks: dict[tuple[str, int], Sketch] = {}
        self._open_blocks: list[str] = []

    def entity(self, entity: Any, tolerance: float) -> Sketch:
        kind = entity.dxftype()
        try:
            if kind in _ANNOTATIONS or entity.dxf.get("invisible", 0):
                return Sketch.of([])
            layer = readable(entity.dxf.layer)
            if kind == "INSERT":
                if self._open_blocks and entity.dxf.layer.casefold() in self._frozen:
                    return Sketch.of([])
                content, matrix = self.insert(entity, tolerance)
                return content.placed(matrix).on(layer)
            if kind == "POINT":
                return Sketch.of([shapely.Point(entity.dxf.location.vec2)], layer)
            if kind in ("TEXT", "MTEXT"):
                return _text(entity, layer)
            return Sketch.of([shape for shape in entity_shapes(entity, tolerance) if shape], layer)
        except Exception:  # One malformed entity, whatever ezdxf raises on it, must not stop the import.
            self.problems[f"{kind} that cannot be read"].append(entity.dxf.handle)
            return Sketch.of([])

    def insert(self, insert: Any, tolerance: float) -> tuple[Sketch, np.ndarray]:
        """The content of an insert in its block's frame, and the matrix that places it."""
        matrix = _insert_matrix(insert)
        stretch = np.hypot(*matrix[:2].T).max()
        if not np.isfinite(matrix).all() or abs(np.linalg.det(matrix[:2])) <= 1e-12 * stretch**2:
            self.problems["insert with no extent in plan"].append(insert.dxf.handle)
            return Sketch.of([]), np.eye(3, 2)
        content = self.block(insert.dxf.get("name", ""), tolerance / stretch, insert.dxf.handle)
        if insert.has_extension_dict:
            content = self._clipped(content, insert)
        if insert.mcount > 1:
            if insert.mcount * len(content.shapes) > _MOST_SHAPES:
                self.problems["block array that is too large"].append(insert.dxf.handle)
                return Sketch.of([]), matrix
            content = Sketch.joined([content.placed(cell) for cell in _array_cells(insert)])
        return content, matrix

    def block(self, name: str, tolerance: float, handle: str = "") -> Sketch:
        """The content of a block about its base point."""
        block = self._document.blocks.get(name)
        if block is None or block.block is None:
            self.problems[f'insert of the undefined block "{readable(name)}"'].append(handle)
            return Sketch.of([])
        if block.name in self._open_blocks or len(self._open_blocks) > _DEEPEST_NESTING:
            self.problems[f'insert of the block "{readable(name)}" inside itself'].append(handle)
            return Sketch.of([])
        # Inserts of about the same scale share one flattening.
        fineness = math.floor(math.log2(tolerance) + 1e-9)
        if (block.name, fineness) not in self._blocks:
            if (block.block.is_xref or block.block.is_xref_overlay) and not len(block):
                self.missing_references.add(readable(block.block.dxf.get("xref_path") or name))
            self._open_blocks.append(block.name)
            parts = [self.entity(entity, 2.0**fineness) for entity in block]
            self._open_blocks.pop()
            if sum(len(part.shapes) for part in parts) > _MOST_SHAPES:
                self.problems[f'block "{readable(name)}" that is too large'].append(handle)
                parts = []
            base = block.block.dxf.base_point
            self._blocks[block.name, fineness] = Sketch.joined(parts).placed(_shift(-base.x, -base.y))
        return self._blocks[block.name, fineness]

    def _clipped(self, content: Sketch, insert: Any) -> Sketch:
        clip = XClip(insert)
        if not (len(content.shapes) and clip.has_clipping_path and clip.is_clipping_enabled):
            return content
        path = clip.get_block_clipping_path()
        corners = [(x, y) for x, y in (path.inner_polygon() if path.is_inverted_clip else path.vertices)]
        area = shapely.MultiPoint(corners).envelope if len(corners) < 3 else shapely.Polygon(corners)
        base = insert.block().block.dxf.base_point
        area = transformed(valid_area(area), _shift(-base.x, -base.y))
        if path.is_inverted_clip:
            area = shapely.box(*shapely.total_bounds(content.shapes)).buffer(1).difference(area)
        return content.clipped(area)


def _shift(x: float, y: float) -> np.ndarray:
    return np.array([(1.0, 0.0), (0.0, 1.0), (x, y)])


def _insert_matrix(insert: Any) -> np.ndarray:
    """Made here because ezdxf's own divides by the Z scale, which may be zero."""
    dxf, ocs = insert.dxf, insert.ocs()
    turn = Matrix44.z_rotate(math.radians(dxf.rotation))
    rows = (turn.ux * dxf.xscale, turn.uy * dxf.yscale, dxf.insert)
    return np.array([ocs.to_wcs(row).xyz[:2] for row in rows])


def _array_cells(insert: Any) -> list[np.ndarray]:
    """The spacing of a MINSERT turns with it but is not scaled."""
    dxf = insert.dxf
    return [
        _shift(column * dxf.column_spacing / dxf.xscale, row * dxf.row_spacing / dxf.yscale)
        for row in range(dxf.row_count if dxf.row_spacing else 1)
        for column in range(dxf.column_count if dxf.column_spacing else 1)
    ]


def _text(entity: Any, layer: str) -> Sketch:
    words = " ".join(readable(entity.plain_text()).split())
    if entity.dxftype() == "MTEXT":
        anchor = entity.dxf.insert
    else:
        _, first, second = entity.get_placement()
        anchor = entity.ocs().to_wcs(first if second is None else first.lerp(second))
    return Sketch.of([shapely.Point(anchor.x, anchor.y)] if words else [], layer, words)
