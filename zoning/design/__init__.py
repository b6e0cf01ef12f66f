"""Loads on a structure, each as a calculation that can be checked line by line."""

from zoning.design.calculation import Calculation
from zoning.design.codes.editions import code_names
from zoning.design.site import Site
from zoning.design.snow.domes import DomeLoad, dome_load
from zoning.design.snow.low_slopes import RoofComparison, compare_roof_codes
from zoning.design.snow.roofs import RoofLoad, roof_load
from zoning.design.snow.target import TargetLoad, target_load
from zoning.design.wind.climate import WindClimate, read_wind_climate
from zoning.design.wind.dynamics import StructuralFactor, structural_factor
from zoning.design.wind.pressure import WindPressure, wind_pressure
from zoning.design.wind.structures import Oscillator, Tube
from zoning.design.wind.tall import Reliability, reliability

__all__ = [
    "Calculation",
    "DomeLoad",
    "Oscillator",
    "Reliability",
    "RoofComparison",
    "RoofLoad",
    "Site",
    "StructuralFactor",
    "TargetLoad",
    "Tube",
    "WindClimate",
    "WindPressure",
    "code_names",
    "compare_roof_codes",
    "dome_load",
    "read_wind_climate",
    "reliability",
    "roof_load",
    "structural_factor",
    "target_load",
    "wind_pressure",
]
