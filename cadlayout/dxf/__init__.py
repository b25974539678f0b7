"""Reading and writing DXF. The only importer of ezdxf."""
