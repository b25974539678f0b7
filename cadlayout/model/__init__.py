"""Frozen data. No files, no search."""

from cadlayout.model.errors import InputError, suggest
from cadlayout.model.layout import Aisle, Conveyor, Layout, Relocation, Route, Row, Violation
from cadlayout.model.loop import LoopSettings
from cadlayout.model.machine import Machine, Port
from cadlayout.model.outcome import Outcome, Referee, Solution, Trace, Verdict
from cadlayout.model.project import Flow, Plant, Project, Relation
from cadlayout.model.schedule import Job, Operation, Schedule, Track, Trip
from cadlayout.model.settings import AisleSettings, LineSettings, PlanSettings, RowsSettings
from cadlayout.model.transform import XY, Move
from cadlayout.model.vehicles import VehicleSettings

__all__ = [
    "XY",
    "Aisle",
    "AisleSettings",
    "Conveyor",
    "Flow",
    "InputError",
    "Job",
    "Layout",
    "LineSettings",
    "LoopSettings",
    "Machine",
    "Move",
    "Operation",
    "Outcome",
    "PlanSettings",
    "Plant",
    "Port",
    "Project",
    "Referee",
    "Relation",
    "Relocation",
    "Route",
    "Row",
    "RowsSettings",
    "Schedule",
    "Solution",
    "Trace",
    "Track",
    "Trip",
    "VehicleSettings",
    "Verdict",
    "Violation",
    "suggest",
]
