"""How exact a layout must be."""

# Metres. Far below what anyone builds to, and far above rounding in a DXF file.
TOLERANCE = 1e-4
