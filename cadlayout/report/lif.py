"""layout.lif.json: the network in the Layout Interchange Format 1.0 of the VDMA, for AGV fleet managers."""

import hashlib
import json
from datetime import UTC, datetime
from typing import Any

from cadlayout.model import XY, Outcome
from cadlayout.report.network import Network, network

_CREATOR = "cadlayout"
# What tells our file from one that another program wrote.
SIGNATURE = f'"creator": "{_CREATOR}"'.encode()
_VEHICLE = {"vehicleTypeId": "vehicle"}
_FORWARDS = {"vehicleOrientation": 0.0, "orientationType": "TANGENTIAL", "rotationAllowed": False}
_TURNS_AT_NODES = {"rotationAtStartNodeAllowed": "BOTH", "rotationAtEndNodeAllowed": "BOTH"}
_MAP = "hall"
_DECIMALS = 6
_VERSION_LENGTH = 12


def lif_bytes(outcome: Outcome) -> bytes:
    """For an outcome that has a network."""
    graph = _graph(network(outcome))
    inputs = outcome.project._inputs
    state = "valid" if outcome.valid else "NOT VALID: see the violations in result.json"
    data = {
        "metaInformation": {
            "projectIdentification": inputs[0].parent.name if inputs else _CREATOR,
            "creator": _CREATOR,
            "exportTimestamp": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.00Z"),
            "lifVersion": "1.0.0",
        },
        "layouts": [
            {
                "layoutId": _MAP,
                "layoutVersion": hashlib.sha256(json.dumps(graph).encode()).hexdigest()[:_VERSION_LENGTH],
                "layoutDescription": f"From cadlayout {outcome.command}; {state}.",
                **graph,
            }
        ],
    }
    return (json.dumps(data, indent=2, allow_nan=False) + "\n").encode()


def _graph(found: Network) -> dict[str, Any]:
    names = [f"N{number}" for number in range(1, len(found.nodes) + 1)]
    return {
        "nodes": [
            {
                "nodeId": name,
                "mapId": _MAP,
                "nodePosition": _position(point),
                "vehicleTypeNodeProperties": [_VEHICLE],
            }
            for name, point in zip(names, found.nodes, strict=True)
        ],
        "edges": [
            {
                "edgeId": f"{names[start]}-{names[end]}",
                "startNodeId": names[start],
                "endNodeId": names[end],
                "vehicleTypeEdgeProperties": [_VEHICLE | _FORWARDS | _TURNS_AT_NODES],
            }
            for start, end in found.edges
        ],
        "stations": [
            {
                "stationId": name,
                "stationName": name,
                "interactionNodeIds": [names[node] for node in nodes],
                "stationPosition": _position(found.nodes[nodes[0]]),
            }
            for name, nodes in found.stations.items()
        ],
    }


def _position(point: XY) -> dict[str, float]:
    return {axis: round(float(value), _DECIMALS) + 0.0 for axis, value in zip("xy", point, strict=True)}
