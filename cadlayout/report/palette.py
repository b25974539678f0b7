"""The colours of the picture."""

POINTS_PER_INCH = 72

INK = "#1c2733"
MUTED = "#66717d"
FLOOR = "#fbfaf7"
WALL = "#4b5561"
KEEP_OUT = "#c9a49b"
MACHINE, MACHINE_EDGE = "#b7d3ec", "#2a5d8a"
FIXED, FIXED_EDGE = "#c2ccd6", "#566676"
BACKGROUND, BACKGROUND_EDGE = "#e6e7e8", "#a9aeb3"
AISLE, AISLE_EDGE, AXIS = "#fdeeb8", "#e0bb4c", "#c2700a"
FIXED_AISLE, LOAD = "#e3d5ae", "#7a4504"
CONVEYOR, LEAD, CONVEYOR_EDGE = "#a5dccb", "#e1f2ec", "#237a66"
ENVELOPE = "#7b5ea7"
INLET = "#14854f"
OUTLET = "#8a3ab9"
FAULT = "#d1242f"
