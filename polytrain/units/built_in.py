"""The unit types that come with polytrain. Each loads when first used, since some need CoolProp to."""

from polytrain.kit.roles import Unit

_NAMES = """
feed product stage centrifugal mapped axial reciprocating cooler pressure_loss valve anti_surge splitter
chamber labyrinth balance_drum seal shaft header check_valve machine datasheet generic_stage fitted_stage
expander separator scrubber heater direct_contact_cooler motor steam_turbine gas_turbine prices
vessel buffered_seal
"""
BUILT_IN = _NAMES.split()


def built_in_type(name: str) -> type[Unit]:
    kind: type[Unit]
    match name:
        case "feed":
            from polytrain.units.feed import Feed as kind
        case "product":
            from polytrain.units.product import Product as kind
        case "stage":
            from polytrain.units.stage import Stage as kind
        case "centrifugal":
            from polytrain.units.centrifugal import Centrifugal as kind
        case "mapped":
            from polytrain.units.mapped import Mapped as kind
        case "axial":
            from polytrain.units.axial import Axial as kind
        case "reciprocating":
            from polytrain.units.reciprocating import Reciprocating as kind
        case "cooler":
            from polytrain.units.cooler import Cooler as kind
        case "pressure_loss":
            from polytrain.units.pressure_loss import PressureLoss as kind
        case "valve":
            from polytrain.units.valve import Valve as kind
        case "anti_surge":
            from polytrain.units.anti_surge import AntiSurge as kind
        case "splitter":
            from polytrain.units.splitter import Splitter as kind
        case "chamber":
            from polytrain.units.chamber import Chamber as kind
        case "labyrinth":
            from polytrain.units.labyrinth import Labyrinth as kind
        case "balance_drum":
            from polytrain.units.balance_drum import BalanceDrum as kind
        case "seal":
            from polytrain.units.seal import RatedSeal as kind
        case "buffered_seal":
            from polytrain.units.buffered_seal import BufferedSeal as kind
        case "shaft":
            from polytrain.units.shaft import Shaft as kind
        case "header":
            from polytrain.units.header import Header as kind
        case "vessel":
            from polytrain.units.vessel import Vessel as kind
        case "check_valve":
            from polytrain.units.check_valve import CheckValve as kind
        case "machine":
            from polytrain.units.machine import Machine as kind
        case "datasheet":
            from polytrain.units.datasheet import Datasheet as kind
        case "generic_stage":
            from polytrain.units.generic_stage import GenericStage as kind
        case "fitted_stage":
            from polytrain.units.fitted_stage import FittedStage as kind
        case "expander":
            from polytrain.units.expander import Expander as kind
        case "separator":
            from polytrain.units.separator import Separator as kind
        case "scrubber":
            from polytrain.units.scrubber import Scrubber as kind
        case "heater":
            from polytrain.units.heater import Heater as kind
        case "direct_contact_cooler":
            from polytrain.units.direct_contact_cooler import DirectContactCooler as kind
        case "motor":
            from polytrain.units.motor import Motor as kind
        case "steam_turbine":
            from polytrain.units.steam_turbine import SteamTurbine as kind
        case "gas_turbine":
            from polytrain.units.gas_turbine import GasTurbine as kind
        case "prices":
            from polytrain.units.prices import Prices as kind
    return kind
