"""Levels where people are: decibel arithmetic, propagation, traffic, rooms and product impact.

The names in `__all__` are the public interface. Each is loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slm.models.awakening import predict_awakening
    from slm.models.construction import predict_construction
    from slm.models.decibels import level_difference, level_mean, level_sum
    from slm.models.impact.assessment import Impact, product_impact
    from slm.models.impact.comparison import compare_ratings
    from slm.models.impact.effects import weighted_population, yearly_dose
    from slm.models.outdoor.air import air_absorption
    from slm.models.outdoor.predict import predict_outdoor
    from slm.models.prediction import Prediction
    from slm.models.rooms import predict_room
    from slm.models.speech import predict_speech
    from slm.models.traffic import predict_traffic
    from slm.models.waves import convert, wave

__all__ = [
    "Impact",
    "Prediction",
    "air_absorption",
    "compare_ratings",
    "convert",
    "level_difference",
    "level_mean",
    "level_sum",
    "predict_awakening",
    "predict_construction",
    "predict_outdoor",
    "predict_room",
    "predict_speech",
    "predict_traffic",
    "product_impact",
    "wave",
    "weighted_population",
    "yearly_dose",
]

_HOMES = {
    "awakening": ("predict_awakening",),
    "construction": ("predict_construction",),
    "decibels": ("level_difference", "level_mean", "level_sum"),
    "impact.assessment": ("Impact", "product_impact"),
    "impact.comparison": ("compare_ratings",),
    "impact.effects": ("weighted_population", "yearly_dose"),
    "outdoor.air": ("air_absorption",),
    "outdoor.predict": ("predict_outdoor",),
    "prediction": ("Prediction",),
    "rooms": ("predict_room",),
    "speech": ("predict_speech",),
    "traffic": ("predict_traffic",),
    "waves": ("convert", "wave"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
