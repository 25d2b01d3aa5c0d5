"""The keys of an outdoor scenario. The ground is flat, x runs east and y north, in metres."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from slm.models.checks import PRESSURE_RANGE_KPA, TEMPERATURE_RANGE_C
from slm.models.emission import ONE_OR_MORE, Emitter, Levels
from slm.models.schema import (
    MOST_PLACES,
    Document,
    Length,
    Level,
    Name,
    NotNegative,
    Number,
    Point,
    Positive,
    Table,
)
from slm.models.waves import STANDARD_PRESSURE_KPA

DEFAULT_HEIGHT_M = 1.5

_Height = Annotated[Number, Field(ge=0, le=20_000)]
_Angle = Annotated[Number, Field(ge=-360, le=360)]
_Losses = Annotated[list[Annotated[Level, Field(ge=0)]], *ONE_OR_MORE]


class Weather(Table):
    """The air between sources and receivers."""

    temperature_c: Annotated[
        Number, Field(ge=TEMPERATURE_RANGE_C[0], le=TEMPERATURE_RANGE_C[1])
    ] = 20
    humidity_percent: Annotated[Number, Field(ge=0, le=100)] = 50
    pressure_kpa: Annotated[Number, Field(ge=PRESSURE_RANGE_KPA[0], le=PRESSURE_RANGE_KPA[1])] = (
        STANDARD_PRESSURE_KPA
    )
    air_model: Literal["iso9613", "textbook", "none"] = "iso9613"
    fog: bool = False
    sky: Literal["day-clear", "day-overcast", "night-clear"] | None = None
    wind_m_s: NotNegative | None = None


class Direction(Table):
    """The directivity index at an angle clockwise from the way that a source faces."""

    angle_deg: _Angle
    index_db: Levels


class Source(Emitter):
    """A point, or a straight line of unrelated sources with its middle at `position_m`."""

    reference_distance_m: Length | None = None
    shape: Literal["point", "line"] = "point"
    length_m: Length | None = None
    size_m: Length | None = None
    position_m: Point = (0, 0)
    height_m: _Height = DEFAULT_HEIGHT_M
    bearing_deg: _Angle = 0
    directivity_db: Levels = Field(default=[0])
    pattern: Annotated[list[Direction], Field(max_length=361)] = Field(default=[])

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if self.is_power == (self.reference_distance_m is not None):
            raise ValueError(
                "reference_distance_m is for a pressure level, not a sound power. Remove it"
                if self.is_power
                else "add reference_distance_m, the distance at which the level holds"
            )
        if self.shape == "point" and self.length_m is not None:
            raise ValueError("length_m is for a line. Make the source one, or give size_m")
        if self.shape == "line" and self.is_power and self.length_m is None:
            raise ValueError("add length_m, over which the sound power of the line is spread")
        if self.shape == "line" and self.pattern:
            raise ValueError("a line has no pattern. Give directivity_db")
        if len({each.angle_deg % 360 for each in self.pattern}) < len(self.pattern):
            raise ValueError("pattern has an angle twice. Give each once")
        return self


class Receiver(Table):
    """A listener. The attenuations given here apply to every path that ends at it."""

    name: Name | None = None
    position_m: Point | None = None
    distance_m: Length | None = None
    height_m: _Height = DEFAULT_HEIGHT_M
    limit_dba: Level | None = None
    barrier_db: _Losses = Field(default=[0])
    vegetation_m: NotNegative = 0
    vegetation_db_per_m: _Losses | None = None
    wind_db: Levels = Field(default=[0])
    upwind: bool = False

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        places = (self.position_m is not None) + (self.distance_m is not None)
        if places > 1:
            raise ValueError("give position_m or distance_m, not both")
        if not places and self.limit_dba is None:
            raise ValueError("say where it is with distance_m, or give limit_dba to find out")
        if bool(self.vegetation_m) != (self.vegetation_db_per_m is not None):
            raise ValueError("give vegetation_m and vegetation_db_per_m together")
        return self


class Barrier(Table):
    """A thin wall with a level top."""

    from_m: Point
    to_m: Point
    height_m: Annotated[Positive, Field(le=1000)]

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.from_m == self.to_m:
            raise ValueError("from_m and to_m are the same point. Give its two ends")
        return self


class Scenario(Document):
    """An outdoor scenario file."""

    ground: Literal["none", "hard", "porous"] = "none"
    weather: Weather = Weather()
    source: Annotated[list[Source], Field(min_length=1, max_length=MOST_PLACES)]
    receiver: Annotated[list[Receiver], Field(min_length=1, max_length=MOST_PLACES)]
    barrier: Annotated[list[Barrier], Field(max_length=MOST_PLACES)] = Field(default=[])
