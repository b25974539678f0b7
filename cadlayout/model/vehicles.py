"""The vehicles that carry the flows, which turn distance into hours and money."""

from typing import Annotated

from pydantic import Field

from cadlayout.model.loop import Duration
from cadlayout.model.settings import Price, Settings


class VehicleSettings(Settings):
    """The `[vehicles]` table of a project file. It changes the report, and not the search.

    `speed` is in metres a minute, and `handling_time` in minutes a trip. A period is the time that the
    flows' trips are counted over. `empty_travel` is the metres driven empty for each metre driven loaded.
    """

    speed: Annotated[float, Field(gt=0)]
    handling_time: Duration = 0.0
    hourly_rate: Price | None = None
    hours_per_period: Annotated[float, Field(gt=0)] | None = None
    empty_travel: Annotated[float, Field(ge=0)] = 0.0
