"""The public names, which `polytrain` itself offers."""

from polytrain.assumptions import Assumption
from polytrain.errors import (
    AccuracyError,
    CancelledError,
    ChokeError,
    ConvergenceError,
    InputError,
    LiquidError,
    PolytrainError,
    SolveError,
    SpecificationError,
)
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.spec import Spec
from polytrain.io.capacity import capacity
from polytrain.io.case import load, save
from polytrain.io.cases import operating_cases
from polytrain.io.duty import load_duty
from polytrain.io.fmu import export_fmu
from polytrain.io.measurements import calibrate, evaluate, monitor
from polytrain.io.reduced import export, write_model
from polytrain.io.rerate import rerate
from polytrain.io.sizing import design, design_piston, scale, staging
from polytrain.io.sweeps import read_weather, sweep
from polytrain.io.tables import Table, read_table
from polytrain.kit.ambient import Ambient
from polytrain.kit.limits import Limit
from polytrain.notices import Notice
from polytrain.progress import Progress
from polytrain.studies.rating.machines import unfold
from polytrain.studies.rating.optimise import minimise
from polytrain.studies.rating.share import share
from polytrain.studies.rating.thrust import thrust_envelope
from polytrain.studies.rating.train_map import train_map
from polytrain.studies.rating.weather import Weather
from polytrain.studies.sizing.axial_scaling import scale_axial
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.transient import Transient, size_valve, transient, trippable
from polytrain.studies.upsets import upsets
from polytrain.units.anti_surge import AntiSurge
from polytrain.units.axial import Axial
from polytrain.units.balance_drum import BalanceDrum
from polytrain.units.buffered_seal import BufferedSeal
from polytrain.units.centrifugal import Centrifugal
from polytrain.units.chamber import Chamber
from polytrain.units.check_valve import CheckValve
from polytrain.units.cooler import Cooler
from polytrain.units.datasheet import Datasheet
from polytrain.units.direct_contact_cooler import DirectContactCooler
from polytrain.units.expander import Expander
from polytrain.units.feed import Feed
from polytrain.units.gas_turbine import GasTurbine
from polytrain.units.generic_stage import GenericStage
from polytrain.units.header import Header
from polytrain.units.heater import Heater
from polytrain.units.labyrinth import Labyrinth
from polytrain.units.machine import Machine
from polytrain.units.mapped import Mapped, MapPoint
from polytrain.units.motor import Motor
from polytrain.units.pressure_loss import PressureLoss
from polytrain.units.prices import Prices
from polytrain.units.product import Product
from polytrain.units.reciprocating import Reciprocating, pv_diagram
from polytrain.units.registry import register
from polytrain.units.scrubber import Scrubber
from polytrain.units.seal import RatedSeal
from polytrain.units.separator import Separator
from polytrain.units.shaft import Shaft
from polytrain.units.splitter import Splitter
from polytrain.units.stage import Stage
from polytrain.units.steam_turbine import SteamTurbine
from polytrain.units.valve import Valve
from polytrain.units.vessel import Vessel

__all__ = [
    "AccuracyError",
    "Ambient",
    "AntiSurge",
    "Assumption",
    "Axial",
    "BalanceDrum",
    "BufferedSeal",
    "CancelledError",
    "Centrifugal",
    "Chamber",
    "CheckValve",
    "ChokeError",
    "ConvergenceError",
    "Cooler",
    "Datasheet",
    "DirectContactCooler",
    "Duty",
    "Expander",
    "Feed",
    "Flowsheet",
    "GasTurbine",
    "GenericStage",
    "Header",
    "Heater",
    "InputError",
    "Labyrinth",
    "Limit",
    "LiquidError",
    "Machine",
    "MapPoint",
    "Mapped",
    "Motor",
    "Notice",
    "PolytrainError",
    "PressureLoss",
    "Prices",
    "Product",
    "Progress",
    "RatedSeal",
    "Reciprocating",
    "Result",
    "Scrubber",
    "Separator",
    "Shaft",
    "SolveError",
    "Spec",
    "SpecificationError",
    "Splitter",
    "Stage",
    "SteamTurbine",
    "Table",
    "Transient",
    "Valve",
    "Vessel",
    "Weather",
    "calibrate",
    "capacity",
    "design",
    "design_piston",
    "evaluate",
    "export",
    "export_fmu",
    "load",
    "load_duty",
    "minimise",
    "monitor",
    "operating_cases",
    "pv_diagram",
    "read_table",
    "read_weather",
    "register",
    "rerate",
    "save",
    "scale",
    "scale_axial",
    "share",
    "size_valve",
    "staging",
    "sweep",
    "thrust_envelope",
    "train_map",
    "transient",
    "trippable",
    "unfold",
    "upsets",
    "write_model",
]
