"""report.html: one page that needs no network."""

from cadlayout.report.html.document import page

__all__ = ["page"]
