# `python -m doctools.generated` writes this file from the units' declarations. Do not edit it.
"""Compressor trains on real gas: pressures, leakage and axial thrust converged together."""

from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat, TypeAlias

from polytrain import api as _api
from polytrain import wiring as wiring
from polytrain.version import __version__ as __version__
from polytrain.api import AccuracyError as AccuracyError
from polytrain.api import Assumption as Assumption
from polytrain.api import CancelledError as CancelledError
from polytrain.api import ChokeError as ChokeError
from polytrain.api import ConvergenceError as ConvergenceError
from polytrain.api import Flowsheet as Flowsheet
from polytrain.api import InputError as InputError
from polytrain.api import Limit as Limit
from polytrain.api import LiquidError as LiquidError
from polytrain.api import MapPoint as MapPoint
from polytrain.api import Notice as Notice
from polytrain.api import PolytrainError as PolytrainError
from polytrain.api import Progress as Progress
from polytrain.api import Result as Result
from polytrain.api import SolveError as SolveError
from polytrain.api import Spec as Spec
from polytrain.api import SpecificationError as SpecificationError
from polytrain.api import Table as Table
from polytrain.api import Transient as Transient
from polytrain.api import Weather as Weather
from polytrain.api import calibrate as calibrate
from polytrain.api import capacity as capacity
from polytrain.api import design as design
from polytrain.api import design_piston as design_piston
from polytrain.api import evaluate as evaluate
from polytrain.api import export as export
from polytrain.api import export_fmu as export_fmu
from polytrain.api import load as load
from polytrain.api import load_duty as load_duty
from polytrain.api import minimise as minimise
from polytrain.api import monitor as monitor
from polytrain.api import operating_cases as operating_cases
from polytrain.api import pv_diagram as pv_diagram
from polytrain.api import read_table as read_table
from polytrain.api import read_weather as read_weather
from polytrain.api import register as register
from polytrain.api import rerate as rerate
from polytrain.api import save as save
from polytrain.api import scale as scale
from polytrain.api import scale_axial as scale_axial
from polytrain.api import share as share
from polytrain.api import size_valve as size_valve
from polytrain.api import staging as staging
from polytrain.api import sweep as sweep
from polytrain.api import thrust_envelope as thrust_envelope
from polytrain.api import train_map as train_map
from polytrain.api import transient as transient
from polytrain.api import trippable as trippable
from polytrain.api import unfold as unfold
from polytrain.api import upsets as upsets
from polytrain.api import write_model as write_model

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

_Number: TypeAlias = float | str | SupportsFloat

class Ambient(_api.Ambient):
    """The atmosphere: the zero of gauge pressures, and the air that vents lead to.

    Parameters
    ----------
    pressure : float or str, default '101.325 kPa'
        barometric pressure [in Pa; above 0]
    temperature : float or str, default '20 degC'
        air temperature [in K; at least 180 K and at most 400 K]
    relative_humidity : float or str, default 0.0
        relative humidity of the air, which may leak in at vents [at least 0 and at most 1]

    Examples
    --------
    >>> from polytrain import Ambient
    >>> ambient = Ambient(pressure="0.95 bar", temperature="30 degC")
    """

    def __init__(
        self,
        *,
        pressure: _Number | None = '101.325 kPa',
        temperature: _Number | None = '20 degC',
        relative_humidity: _Number | None = 0.0,
        **values: Any,
    ) -> None: ...

class AntiSurge(_api.AntiSurge):
    """A recycle or blow-off valve that passes the least flow which keeps its stages' surge margin.

    Give at most one of kv, cv.

    Parameters
    ----------
    protects : list of str
        the stages that its flow passes through
    margin : float or str, default 0.1
        the least surge margin to hold: (flow − surge flow)/flow [at least 0 and at most 0.6]
    kv : float or str, optional
        size, m3/h at 1 bar; unlimited if unset [above 0]
    cv : float or str, optional
        size, US gpm at 1 psi [above 0]
    xt : float or str, default 0.7
        pressure drop ratio at choking, xT [at least 0.05 and at most 1]
    enabled : bool, default True
        false holds it shut
    stroke_time : float or str, optional
        to open fully in a transient; 2 s if unset [in s; at least 0 and at most 3600 s]
    closing_time : float or str, optional
        to close fully; 20 s if unset [in s; at least 0.001 s and at most 1000000 s]
    dead_time : float or str, optional
        from a command or a trip to its first movement; 0.3 s if unset [in s; at least 0 and at most
        3600 s]
    gain : float or str, optional
        of its PI controller: opening per surge margin; to suit its size if unset [above 0 and at most
        1000]
    integral_time : float or str, optional
        of that controller; about 1 s if unset [in s; at least 0.001 s and at most 1000000 s]
    opens_on_trip : bool, default True
        false leaves it to its controller when its stages trip

    Examples
    --------
    >>> from polytrain import AntiSurge
    >>> unit = AntiSurge(protects=["K1", "K2"], margin="10 %")
    """

    def __init__(
        self,
        *,
        protects: Iterable[str],
        margin: _Number | None = 0.1,
        kv: _Number | None = None,
        cv: _Number | None = None,
        xt: _Number | None = 0.7,
        enabled: bool | None = True,
        stroke_time: _Number | None = None,
        closing_time: _Number | None = None,
        dead_time: _Number | None = None,
        gain: _Number | None = None,
        integral_time: _Number | None = None,
        opens_on_trip: bool | None = True,
        **values: Any,
    ) -> None: ...

class Axial(_api.Axial):
    """An axial compressor on a map of corrected flow and speed, or one derived from it by similarity.

    Give at most one of scale_factor, duty.

    Parameters
    ----------
    curves : Table or dict
        corrected speed and flow, pressure ratio and efficiency; R-line and stator angle if it has them
    reference : dict, default {'gas': 'air', 'pressure': '101.325 kPa', 'temperature': '15 degC'}
        gas and suction that the map is corrected to
    map_speed : float or str, optional
        the parent's corrected speed that is 100 % on the map [in rpm; at least 10 rpm]
    basis : str, default 'isentropic'
        the meaning of a column headed just efficiency ["isentropic" or "polytropic"]
    surge_rline : float or str, optional
        R-line of surge; the map's edge if left out
    stator_angle : float or str, default '0 deg'
        the stators' angle, on the same scale as the map's angles [in deg; at least -180 deg and at most
        180 deg]
    scale_factor : float or str, default 1.0
        this machine's lengths over those of the parent, whose map it uses [at least 0.05 and at most
        20]
    parent_point : dict, optional
        the point to derive a machine from
    duty : dict, optional
        sets the scale so that parent_point has this flow
    stages : dict, optional
        stages added or removed
    clearances : dict, optional
        corrects for blade size and clearance
    reynolds : dict, optional
        checks the Reynolds number
    shaft : str, optional
        name of the shaft that drives it
    temperature_limit : float or str, optional
        warn above this discharge temperature; 160 °C on oxygen if unset [in K; above 0]
    running : bool, default True
        false stops it: it takes no power, and its line passes nothing
    head_factor : float or str, default 1.0
        multiplies the polytropic head [at least 0.1 and at most 2]
    efficiency_factor : float or str, default 1.0
        multiplies the polytropic efficiency [at least 0.1 and at most 2]
    duct : dict, optional
        the gas whose inertia sets the pace of surge in a transient
    shut_off_rise : float or str, optional
        pressure rise at no flow over that at surge, in a transient; 0.7 if unset [at least 0.1 and at
        most 0.95]
    vane_stroke_time : float or str, optional
        for 90° of its vanes in a transient; at once if unset [in s; at least 0 and at most 3600 s]
    vane_dead_time : float or str, optional
        from a command to their first movement; none if unset [in s; at least 0 and at most 3600 s]

    Examples
    --------
    >>> from polytrain import Axial, read_table
    >>> unit = Axial(curves=read_table("axial-parent-map.csv"), map_speed="7000 rpm", shaft="main")
    """

    def __init__(
        self,
        *,
        curves: Any,
        reference: Any = ...,
        map_speed: _Number | None = None,
        basis: str | None = 'isentropic',
        surge_rline: _Number | None = None,
        stator_angle: _Number | None = '0 deg',
        scale_factor: _Number | None = 1.0,
        parent_point: Any = None,
        duty: Any = None,
        stages: Any = None,
        clearances: Any = None,
        reynolds: Any = None,
        shaft: str | None = None,
        temperature_limit: _Number | None = None,
        running: bool | None = True,
        head_factor: _Number | None = 1.0,
        efficiency_factor: _Number | None = 1.0,
        duct: Any = None,
        shut_off_rise: _Number | None = None,
        vane_stroke_time: _Number | None = None,
        vane_dead_time: _Number | None = None,
        **values: Any,
    ) -> None: ...

class BalanceDrum(_api.BalanceDrum):
    """A balance drum. Connect the last stage to its inlet, and its outlet to where its back is vented.

    Parameters
    ----------
    shaft : str
        name of the shaft that carries it
    hub_diameter : float or str, optional
        of the shaft beside it; if unset, the impeller's hub seal [in m; at least 0]
    orientation : str, optional
        which way the impellers face that it balances; like the one before it if unset ["forward" or
        "reversed"]
    diameter : float or str
        diameter at the gap [in m; above 0 and at most 10000 mm]
    clearance : float or str
        radial gap [in m; at least 0]
    teeth : int
        number of teeth [at least 1 and at most 200]
    discharge_coefficient : float or str, default 0.7
        of one tooth [above 0 and at most 3]
    arrangement : str, default 'interlocking'
        the teeth's layout; a straight-through seal leaks more, as each jet carries over ["interlocking"
        or "straight_through"]
    pitch : float or str, optional
        from tooth to tooth, of a straight-through seal [in m; above 0]
    tooth_width : float or str, default '0.25 mm'
        of a tooth's tip there [in m; at least 0]

    Examples
    --------
    >>> from polytrain import BalanceDrum
    >>> unit = BalanceDrum(shaft="main", diameter="260 mm", clearance="0.3 mm", teeth=12)
    """

    def __init__(
        self,
        *,
        shaft: str,
        hub_diameter: _Number | None = None,
        orientation: str | None = None,
        diameter: _Number,
        clearance: _Number,
        teeth: int | str,
        discharge_coefficient: _Number | None = 0.7,
        arrangement: str | None = 'interlocking',
        pitch: _Number | None = None,
        tooth_width: _Number | None = '0.25 mm',
        **values: Any,
    ) -> None: ...

class BufferedSeal(_api.BufferedSeal):
    """A shaft end's labyrinths, where process gas and buffer gas meet in a vented chamber.

    Connect it from the gas at the shaft's end to its vent, as in "K1.inlet -> seal -> stack". From the
    inside out it has the process labyrinth, the mixing chamber, the buffer labyrinth, the buffer chamber, and
    the outer labyrinth to the bearing. With `return_teeth`, a further labyrinth comes first, and the
    space behind that is led back by "seal.return -> K1".

    Give at most one of vent_difference, vent_kv.

    Parameters
    ----------
    diameter : float or str
        of all its labyrinths, at the gap [in m; above 0 and at most 10000 mm]
    clearance : float or str
        their radial gap [in m; above 0]
    teeth : int
        of the process labyrinth [at least 1 and at most 200]
    buffer_teeth : int, optional
        of the buffer labyrinth; teeth if unset [at least 1 and at most 200]
    outer_teeth : int, optional
        of the outer labyrinth; teeth if unset [at least 1 and at most 200]
    return_teeth : int, optional
        adds a labyrinth ahead of the others, whose leakage leaves by the port return [at least 1 and at
        most 200]
    discharge_coefficient : float or str, default 0.7
        of one tooth [above 0 and at most 3]
    count : int, default 1
        like shaft ends that it stands for; the thrust takes one [at least 1 and at most 100]
    shaft : str, optional
        name of the shaft that it seals, whose thrust its diameter enters
    buffer_gas : str or dict, default 'nitrogen'
        supplied at the ambient temperature
    buffer_difference : float or str, default '10 kPa'
        at which the buffer gas is held above the mixing chamber [in Pa]
    supply_pressure : float or str, default '7 bar'
        of the buffer gas's header: the most that its chamber can get [in Pa; above 0 and at most 100000
        kPa]
    supplied : bool, default True
        false shuts the buffer gas off
    vent_difference : float or str, default '3 kPa'
        at which the vent holds the mixing chamber below the process gas, if it can [in Pa]
    vent_kv : float or str, optional
        in place of that, a fixed vent of this size at each shaft end, m3/h at 1 bar [above 0 and at
        most 100000]
    difference_limit : float or str, default '2 kPa'
        warn if any of its three differences is below this [in Pa; at least 0]

    Examples
    --------
    >>> import polytrain as pt
    >>> units = {
    ...     "inlet": pt.Feed(gas="oxygen", pressure="1.3 bar", temperature="20 degC", flow="5 kg/s"),
    ...     "seal": pt.BufferedSeal(diameter="90 mm", clearance="0.2 mm", teeth=12),
    ...     "outlet": pt.Product(),
    ...     "stack": pt.Product(),
    ... }
    >>> result = pt.Flowsheet(units, ["inlet -> outlet", "inlet -> seal -> stack"]).solve()
    >>> round(result["seal.buffer_chamber.pressure"]), result["seal.nitrogen_in_product"]
    (137000, 0.0)
    """

    def __init__(
        self,
        *,
        diameter: _Number,
        clearance: _Number,
        teeth: int | str,
        buffer_teeth: int | str | None = None,
        outer_teeth: int | str | None = None,
        return_teeth: int | str | None = None,
        discharge_coefficient: _Number | None = 0.7,
        count: int | str | None = 1,
        shaft: str | None = None,
        buffer_gas: Any = 'nitrogen',
        buffer_difference: _Number | None = '10 kPa',
        supply_pressure: _Number | None = '7 bar',
        supplied: bool | None = True,
        vent_difference: _Number | None = '3 kPa',
        vent_kv: _Number | None = None,
        difference_limit: _Number | None = '2 kPa',
        **values: Any,
    ) -> None: ...

class Centrifugal(_api.Centrifugal):
    """One impeller with its diffuser and its return channel or volute, rated from geometry and speed.

    Give at most one of return_channel, volute. Give at most one of polytropic_efficiency, anchor.

    Parameters
    ----------
    impeller : dict
        the wheel's dimensions
    eye_seal : dict, optional
        the labyrinth on a shrouded wheel's cover
    hub_seal : dict, optional
        the labyrinth behind the wheel, if its leakage is to count
    back_seal : dict, optional
        a labyrinth on the wheel's back, with balance holes
    diffuser : dict, optional
        the diffuser; vaneless and as wide as the impeller if unset
    return_channel : dict, optional
        leads the gas to the next impeller's eye
    volute : dict, optional
        collects the gas, if there is no return channel
    ends_at_diffuser : bool, default False
        whether the outlet is the diffuser's exit, as on a research rig
    inlet_area : float or str, optional
        flow area of the suction flange [in m2; at least 1e-10 m2 and at most 400 m2]
    outlet_area : float or str, optional
        flow area of the discharge flange [in m2; at least 1e-10 m2 and at most 400 m2]
    polytropic_efficiency : float or str, optional
        a fixed efficiency; the loss model predicts it if unset [at least 0.05 and at most 1]
    anchor : dict, optional
        known points for the loss model to pass through
    anchored_geometry : object, optional
        the geometry that the anchor holds for; polytrain sets it when the geometry is changed
    parasitic_coefficient : float or str, optional
        leakage plus disc friction over blade work, with a fixed efficiency; from the geometry if unset
        [at least 0 and at most 1]
    slip : str, optional
        slip model; if unset, wake for an inducer, stodola otherwise, and energy_averaged with zhang's
        set ["stodola" or "wiesner" or "aungier" or "energy_averaged" or "wake"]
    loss_set : str, default 'default'
        of the loss model; zhang is that of Zhang, Sai and Li (2022) ["default" or "zhang"]
    guide_vane_angle : float or str, default '0 deg'
        of inlet guide vanes from the axis; positive with the rotation [in deg; at least -30 deg and at
        most 80 deg]
    vane_loss : float or str, default 1.0
        multiplies the guide vanes' loss [at least 0 and at most 20]
    inlet_swirl_angle : float or str, default '0 deg'
        of the gas in the eye, as a half-spiral inlet or return vanes leave it; guide vanes add to it
        [in deg; at least -15 deg and at most 30 deg]
    roughness : float or str, default '0.005 mm'
        sand roughness of impeller, diffuser and return channel [in m; at least 0 and at most 5 mm]
    suction_loss : float or str, default 0.05
        of the suction chamber, in velocity heads of the eye [at least 0 and at most 5]
    orientation : str, default 'forward'
        which way the eye faces ["forward" or "reversed"]
    overhung : bool, default False
        whether the impeller sits on a shaft's end, as in a geared machine
    shaft : str, optional
        name of the shaft that drives it
    temperature_limit : float or str, optional
        warn above this discharge temperature; 160 °C on oxygen if unset [in K; above 0]
    running : bool, default True
        false stops it: it takes no power, and its line passes nothing
    head_factor : float or str, default 1.0
        multiplies the polytropic head [at least 0.1 and at most 2]
    efficiency_factor : float or str, default 1.0
        multiplies the polytropic efficiency [at least 0.1 and at most 2]
    duct : dict, optional
        the gas whose inertia sets the pace of surge in a transient
    shut_off_rise : float or str, optional
        pressure rise at no flow over that at surge, in a transient; 0.7 if unset [at least 0.1 and at
        most 0.95]
    vane_stroke_time : float or str, optional
        for 90° of its vanes in a transient; at once if unset [in s; at least 0 and at most 3600 s]
    vane_dead_time : float or str, optional
        from a command to their first movement; none if unset [in s; at least 0 and at most 3600 s]

    Examples
    --------
    >>> from polytrain import Centrifugal
    >>> wheel = {"diameter": "600 mm", "exit_width": "30 mm", "exit_angle": "45 deg", "blades": 18}
    >>> wheel |= {"eye_diameter": "320 mm", "hub_diameter": "150 mm", "inlet_angle": "32 deg"}
    >>> unit = Centrifugal(impeller=wheel, shaft="main")
    """

    def __init__(
        self,
        *,
        impeller: Any = ...,
        eye_seal: Any = ...,
        hub_seal: Any = None,
        back_seal: Any = None,
        diffuser: Any = ...,
        return_channel: Any = None,
        volute: Any = None,
        ends_at_diffuser: bool | None = False,
        inlet_area: _Number | None = None,
        outlet_area: _Number | None = None,
        polytropic_efficiency: _Number | None = None,
        anchor: Any = None,
        anchored_geometry: Any = None,
        parasitic_coefficient: _Number | None = None,
        slip: str | None = None,
        loss_set: str | None = 'default',
        guide_vane_angle: _Number | None = '0 deg',
        vane_loss: _Number | None = 1.0,
        inlet_swirl_angle: _Number | None = '0 deg',
        roughness: _Number | None = '0.005 mm',
        suction_loss: _Number | None = 0.05,
        orientation: str | None = 'forward',
        overhung: bool | None = False,
        shaft: str | None = None,
        temperature_limit: _Number | None = None,
        running: bool | None = True,
        head_factor: _Number | None = 1.0,
        efficiency_factor: _Number | None = 1.0,
        duct: Any = None,
        shut_off_rise: _Number | None = None,
        vane_stroke_time: _Number | None = None,
        vane_dead_time: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Chamber(_api.Chamber):
    """A point where streams mix. If only seals lead to it, its pressure settles where their flows balance.

    Examples
    --------
    >>> from polytrain import Chamber
    >>> unit = Chamber()
    """

    def __init__(
        self,
        **values: Any,
    ) -> None: ...

class CheckValve(_api.CheckValve):
    """A non-return valve. It shuts when its line cannot reach the pressure of the header that it feeds.

    Give at most one of pressure_drop, pressure_drop_fraction.

    Parameters
    ----------
    pressure_drop : float or str, optional
        pressure drop: fixed, or at reference_flow [in Pa; at least 0]
    pressure_drop_fraction : float or str, optional
        pressure drop as a share of the inlet pressure [at least 0 and below 0.9]
    reference_flow : float or str, optional
        scales pressure_drop with the square of the flow [in kg/s; above 0]
    reference_density : float or str, optional
        inlet density at reference_flow; scales the drop with density too [in kg/m3; above 0]

    Examples
    --------
    >>> from polytrain import CheckValve
    >>> unit = CheckValve(pressure_drop="2 kPa")
    """

    def __init__(
        self,
        *,
        pressure_drop: _Number | None = None,
        pressure_drop_fraction: _Number | None = None,
        reference_flow: _Number | None = None,
        reference_density: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Cooler(_api.Cooler):
    """Cools the gas, to a given temperature or as its surface allows, and removes what condenses.

    Give exactly one of outlet_temperature, approach, subcooling, superheat, ua, design, bundle. Give at
    most one of pressure_drop, pressure_drop_fraction. Give at most one of water_flow,
    water_temperature_rise. Give at most one of air_flow, air_temperature_rise. Give at most one of
    fouling, fouling_resistance.

    Parameters
    ----------
    outlet_temperature : float or str, optional
        gas outlet temperature [in K; at least 2 K]
    approach : float or str, optional
        gas outlet above the coolant's supply [in K; at least 0]
    subcooling : float or str, optional
        as a condenser: all leaves as liquid, this far below its bubble point [in K; at least 0]
    superheat : float or str, optional
        above the dew point at its outlet, where 0 K is saturated vapour, in place of a temperature [in
        K; at least 0 and at most 1500 K]
    separates : bool, default True
        false keeps the liquid in its outlet, as a condenser or ahead of a scrubber
    ua : float or str, optional
        rates it: clean counterflow UA, the same at all flows [in W/K; at least 1e-09 kW/K]
    design : dict, optional
        rates it: one known point, from which UA follows the flows
    bundle : dict, optional
        rates it: the tubes, fins and shell
    fouling : float or str, default 0.0
        share of the UA lost, at the design flows [at least 0 and at most 0.99]
    fouling_resistance : float or str, optional
        fouling as a resistance of the area [in m2 K/W; at least 0]
    area : float or str, optional
        the surface of fouling_resistance; a bundle's own if unset [in m2; above 0]
    gas_film_share : float or str, optional
        the gas film's share of the clean resistance; 0.7 with water and 0.5 with air if unset [at least
        0 and at most 1]
    in_service : bool, default True
        false shuts off its coolant: the gas passes uncooled
    recovers_heat : bool, default False
        its heat earns prices.heat_per_kwh, and its water is not charged
    coolant : str, default 'water'
        what takes the heat ["water" or "air"]
    water_temperature : float or str, optional
        cooling water supply; the design point's if unset [in K; at least 250 K and at most 400 K]
    water_flow : float or str, optional
        cooling water; the design point's if unset [in kg/s; at least 1e-09 kg/s]
    water_temperature_rise : float or str, default '10 K'
        warming of the water, if not rated [in K; at least 0.01 K and at most 100 K]
    air_temperature : float or str, optional
        cooling air supply; ambient if unset [in K; at least 180 K and at most 400 K]
    air_flow : float or str, optional
        cooling air; the design point's if unset [in kg/s; at least 1e-09 kg/s]
    air_temperature_rise : float or str, default '15 K'
        warming of the air, if not rated [in K; at least 0.01 K and at most 100 K]
    metal_mass : float or str, optional
        of its tubes and fins, which delay its outlet in a transient [in kg; at least 0]
    metal_specific_heat : float or str, optional
        of that metal; steel's 500 J/(kg K) if unset [in J/(kg K); above 0 and at most 10 kJ/(kg K)]
    volume : float or str, optional
        gas in it and its piping, for settle-out and transients; no effect on a steady state [in m3; at
        least 0]
    pressure_drop : float or str, optional
        pressure drop: fixed, or at reference_flow [in Pa; at least 0]
    pressure_drop_fraction : float or str, optional
        pressure drop as a share of the inlet pressure [at least 0 and below 0.9]
    reference_flow : float or str, optional
        scales pressure_drop with the square of the flow [in kg/s; above 0]
    reference_density : float or str, optional
        inlet density at reference_flow; scales the drop with density too [in kg/m3; above 0]

    Examples
    --------
    >>> from polytrain import Cooler
    >>> unit = Cooler(approach="8 K", water_temperature="28 degC", pressure_drop="5 kPa")
    """

    def __init__(
        self,
        *,
        outlet_temperature: _Number | None = None,
        approach: _Number | None = None,
        subcooling: _Number | None = None,
        superheat: _Number | None = None,
        separates: bool | None = True,
        ua: _Number | None = None,
        design: Any = None,
        bundle: Any = None,
        fouling: _Number | None = 0.0,
        fouling_resistance: _Number | None = None,
        area: _Number | None = None,
        gas_film_share: _Number | None = None,
        in_service: bool | None = True,
        recovers_heat: bool | None = False,
        coolant: str | None = 'water',
        water_temperature: _Number | None = None,
        water_flow: _Number | None = None,
        water_temperature_rise: _Number | None = '10 K',
        air_temperature: _Number | None = None,
        air_flow: _Number | None = None,
        air_temperature_rise: _Number | None = '15 K',
        metal_mass: _Number | None = None,
        metal_specific_heat: _Number | None = None,
        volume: _Number | None = None,
        pressure_drop: _Number | None = None,
        pressure_drop_fraction: _Number | None = None,
        reference_flow: _Number | None = None,
        reference_density: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Datasheet(_api.Datasheet):
    """A whole machine, fitted to its datasheet's rated point and to any curve sheets.

    Give at most one of guide_vane_angle, guide_vane_position. Give at most one of vaned_stages,
    vanes_on_every_stage. Give at most one of volume, volumes.

    Parameters
    ----------
    rated : dict
        the rated point; with sheets, only what those do not tell
    points : list of dict, default ()
        further guarantee points, which shape the curves
    sheets : list of dict, default ()
        the maker's curve sheets for the whole machine
    impellers : int, optional
        by head and Mach number if unset [at least 1 and at most 30]
    intercoolers : int, default 0
        between the impellers [at least 0 and at most 29]
    aftercooler : bool, default False
        whether the rated outlet pressure lies behind one
    geared : bool, default False
        integrally geared, with two impellers on each pinion
    diameters : list of float or str, optional
        of the impellers [in m; at least 10 mm and at most 10000 mm]
    control : str, optional
        what gives the turndown; as its sheets say, or guide_vanes if geared, else speed ["speed" or
        "guide_vanes" or "throttle"]
    vaned_stages : int, default 1
        how many stages have guide vanes, from the first [at least 1 and at most 30]
    vanes_on_every_stage : bool, default False
        in place of vaned_stages; they all move together
    speed : float or str, optional
        at the coupling; as rated if unset [in rpm; above 0]
    guide_vane_angle : float or str, default '0 deg'
        pre-swirl from the rated setting; positive closes [in deg; at least -55 deg and at most 85 deg]
    guide_vane_position : float or str, optional
        in place of the angle, where its sheets are in per cent [at least -2 and at most 3]
    throttle : float or str, default 0.0
        share of the suction pressure lost, with control = "throttle" [at least 0 and at most 0.8]
    water_temperature : float or str, optional
        cooling water supply; as rated if unset [in K; at least 250 K and at most 400 K]
    water_flow : float or str, optional
        of all coolers together; as rated if unset [in kg/s; above 0]
    fouling : float or str, default 0.0
        share of the coolers' UA lost [at least 0 and at most 0.99]
    head_factor : float or str, default 1.0
        multiplies every stage's polytropic head [at least 0.1 and at most 2]
    efficiency_factor : float or str, default 1.0
        multiplies every stage's polytropic efficiency [at least 0.1 and at most 2]
    anti_surge : str, optional
        adds that valve ["recycle" or "blow_off"]
    anti_surge_margin : float or str, default 0.1
        the flow margin that it holds [at least 0 and at most 0.6]
    power_limit : float or str, optional
        warn above this power at the coupling [in W; above 0]
    volume : float or str, optional
        gas in each section: from its discharge to the next suction or the outlet, with its cooler [in
        m3; at least 0]
    volumes : list of float or str, optional
        in place of volume, one for each section [in m3; at least 0]
    inertia : float or str, optional
        of all its rotors and gears, at the speed of its coupling, for transients: J or WR², not GD² [in
        kg m2; above 0 and at most 1000000000 kg m2]
    vane_stroke_time : float or str, optional
        for 90° of its guide vanes in a transient; at once if unset [in s; at least 0 and at most 3600
        s]
    vane_dead_time : float or str, optional
        from a command to their first movement; none if unset [in s; at least 0 and at most 3600 s]
    buffered_seals : dict, optional
        adds them at its shaft ends, as the unit seals; {} takes the usual ones
    set : dict, optional
        overrides of the generated units' inputs, by path
    running : bool, default True
        false stops it: it takes no power and passes nothing

    Attributes
    ----------
    guarantees, residuals, surge_residuals : tuple
        Each stated figure, each row of its sheets, and each point of their surge lines, beside the model's.

    Examples
    --------
    >>> from polytrain import Datasheet
    >>> rated = {"gas": "air", "pressure": "1 bar", "temperature": "30 degC", "flow": "50000 Nm3/h"}
    >>> rated |= {"outlet_pressure": "6 bar", "shaft_power": "4.1 MW", "water_temperature": "28 degC"}
    >>> unit = Datasheet(rated=rated, intercoolers=2, geared=True)
    """

    def __init__(
        self,
        *,
        rated: Any = ...,
        points: Any = ...,
        sheets: Any = ...,
        impellers: int | str | None = None,
        intercoolers: int | str | None = 0,
        aftercooler: bool | None = False,
        geared: bool | None = False,
        diameters: Iterable[_Number] | None = None,
        control: str | None = None,
        vaned_stages: int | str | None = 1,
        vanes_on_every_stage: bool | None = False,
        speed: _Number | None = None,
        guide_vane_angle: _Number | None = '0 deg',
        guide_vane_position: _Number | None = None,
        throttle: _Number | None = 0.0,
        water_temperature: _Number | None = None,
        water_flow: _Number | None = None,
        fouling: _Number | None = 0.0,
        head_factor: _Number | None = 1.0,
        efficiency_factor: _Number | None = 1.0,
        anti_surge: str | None = None,
        anti_surge_margin: _Number | None = 0.1,
        power_limit: _Number | None = None,
        volume: _Number | None = None,
        volumes: Iterable[_Number] | None = None,
        inertia: _Number | None = None,
        vane_stroke_time: _Number | None = None,
        vane_dead_time: _Number | None = None,
        buffered_seals: Any = None,
        set: Mapping[str, Any] | None = None,
        running: bool | None = True,
        **values: Any,
    ) -> None: ...

class DirectContactCooler(_api.DirectContactCooler):
    """Cools the gas against falling water, and leaves it saturated: it condenses water or takes some up.

    Give exactly one of approach, outlet_temperature. Give at most one of pressure_drop,
    pressure_drop_fraction. Give at most one of water_flow, water_temperature_rise.

    Parameters
    ----------
    water_temperature : float or str
        water supply [in K; at least 273.2 K and at most 400 K]
    approach : float or str, optional
        gas outlet above the water's supply temperature [in K; at least 0]
    outlet_temperature : float or str, optional
        gas outlet temperature [in K; at least 273.2 K]
    water_flow : float or str, optional
        water supplied [in kg/s; at least 1e-09 kg/s]
    water_temperature_rise : float or str, default '10 K'
        warming or cooling of the water, if its flow is not given [in K; at least 0.01 K and at most 100
        K]
    in_service : bool, default True
        false shuts off its water: the gas passes uncooled
    pressure_drop : float or str, optional
        pressure drop: fixed, or at reference_flow [in Pa; at least 0]
    pressure_drop_fraction : float or str, optional
        pressure drop as a share of the inlet pressure [at least 0 and below 0.9]
    reference_flow : float or str, optional
        scales pressure_drop with the square of the flow [in kg/s; above 0]
    reference_density : float or str, optional
        inlet density at reference_flow; scales the drop with density too [in kg/m3; above 0]

    Examples
    --------
    >>> from polytrain import DirectContactCooler
    >>> unit = DirectContactCooler(water_temperature="12 degC", approach="2 K")
    """

    def __init__(
        self,
        *,
        water_temperature: _Number,
        approach: _Number | None = None,
        outlet_temperature: _Number | None = None,
        water_flow: _Number | None = None,
        water_temperature_rise: _Number | None = '10 K',
        in_service: bool | None = True,
        pressure_drop: _Number | None = None,
        pressure_drop_fraction: _Number | None = None,
        reference_flow: _Number | None = None,
        reference_density: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Duty(_api.Duty):
    """What a new machine has to do: its gas, suction, flow and pressure, with any limits and choices.

    Parameters
    ----------
    title : str, default ''
        what the duty is
    machine : str, default 'centrifugal'
        the kind of machine ["centrifugal" or "reciprocating"]
    inlet : dict
        gas, suction state and flow
    outlet : dict
        delivery pressure
    cooling : dict, optional
        cooling water and coolers
    limits : dict, optional
        limits on temperature and tip speed
    staging : dict, optional
        sections and their efficiencies
    range : dict, optional
        turndown and overload of a centrifugal design
    centrifugal : dict, optional
        choices for its design
    reciprocating : dict, optional
        choices for its design
    drive : dict, optional
        mechanical and driver efficiency
    prices : dict, optional
        prices, for the yearly cost
    life : dict, optional
        years and loads over which to choose coolers
    ambient : dict, optional
        the atmosphere

    Examples
    --------
    >>> from polytrain import Duty
    >>> inlet = {"gas": "nitrogen", "pressure": "5 bar", "temperature": "30 degC", "flow": "0.8 kg/s"}
    >>> duty = Duty(inlet=inlet, outlet={"pressure": "40 bar"})
    """

    def __init__(
        self,
        *,
        title: str | None = '',
        machine: str | None = 'centrifugal',
        inlet: Any = ...,
        outlet: Any = ...,
        cooling: Any = ...,
        limits: Any = ...,
        staging: Any = ...,
        range: Any = ...,
        centrifugal: Any = ...,
        reciprocating: Any = ...,
        drive: Any = ...,
        prices: Any = None,
        life: Any = ...,
        ambient: Any = ...,
        **values: Any,
    ) -> None: ...

class Expander(_api.Expander):
    """A turboexpander, at a given efficiency or rated from one known point by Stodola's law.

    Give exactly one of isentropic_efficiency, rated. Give at most one of outlet_pressure,
    pressure_ratio.

    Parameters
    ----------
    outlet_pressure : float or str, optional
        exhaust pressure [in Pa; above 0]
    pressure_ratio : float or str, optional
        inlet over outlet pressure [at least 1 and at most 1000]
    isentropic_efficiency : float or str, optional
        a fixed efficiency [at least 0.05 and at most 1]
    rated : dict, optional
        one point, from which flow and efficiency follow
    nozzle_opening : float or str, default 1.0
        throat area over the rated one [at least 0.05 and at most 1.5]
    liquid_limit : float or str, default 0.1
        warn above this share of liquid at either end; assumed [at least 0 and at most 1]
    shaft : str, optional
        name of the shaft that it turns

    Examples
    --------
    >>> from polytrain import Expander
    >>> unit = Expander(outlet_pressure="1.4 bar", isentropic_efficiency=0.85)
    """

    def __init__(
        self,
        *,
        outlet_pressure: _Number | None = None,
        pressure_ratio: _Number | None = None,
        isentropic_efficiency: _Number | None = None,
        rated: Any = None,
        nozzle_opening: _Number | None = 1.0,
        liquid_limit: _Number | None = 0.1,
        shaft: str | None = None,
        **values: Any,
    ) -> None: ...

class Feed(_api.Feed):
    """Gas entering the train: the main suction, a side stream or a seal-gas supply.

    Give at most one of relative_humidity, dew_point, frost_point, wet_bulb_temperature.

    Parameters
    ----------
    flow : float or str, optional
        mass, standard or actual flow, vapour included; found if left out [in kg/s; above 0]
    pressure : float or str, optional
        stagnation pressure [in Pa; at least 0.001 kPa and at most 1000000 kPa]
    temperature : float or str, optional
        stagnation temperature [in K; at least 2 K and at most 3000 K]
    gas : str or dict
        a name, a table of mole amounts, or gas_constant and isentropic_exponent
    saturated : bool, default False
        vapour at its dew point: give pressure or temperature, not both
    superheat : float or str, optional
        above the dew point at its pressure, in place of temperature [in K; at least 0 and at most 1500
        K]
    relative_humidity : float or str, optional
        adds water to the dry gas [at least 0 and at most 1]
    dew_point : float or str, optional
        adds water to the dry gas; at the feed's pressure [in K; at least 150 K]
    frost_point : float or str, optional
        frost point, which adds water to the dry gas [in K; at least 150 K and at most 273.16 K]
    wet_bulb_temperature : float or str, optional
        adds water to the dry gas [in K; at least 200 K and at most 450 K]

    Examples
    --------
    >>> from polytrain import Feed
    >>> unit = Feed(gas={"C1": 90, "C2": 10}, pressure="30 barg", temperature="25 degC", flow="12 kg/s")
    """

    def __init__(
        self,
        *,
        flow: _Number | None = None,
        pressure: _Number | None = None,
        temperature: _Number | None = None,
        gas: Any,
        saturated: bool | None = False,
        superheat: _Number | None = None,
        relative_humidity: _Number | None = None,
        dew_point: _Number | None = None,
        frost_point: _Number | None = None,
        wet_bulb_temperature: _Number | None = None,
        **values: Any,
    ) -> None: ...

class GasTurbine(_api.GasTurbine):
    """A gas turbine, whose power and heat rate follow a table against air temperature, speed and load.

    Parameters
    ----------
    rating : Table or dict
        power and heat rate or efficiency at sea level, by any of ambient temperature, speed and load
    rated_speed : float or str, optional
        what 100 % speed is in that table [in rpm; above 0]
    no_load_fuel : float or str, default 0.25
        share of the full-load fuel that gives no power, if the table has no part load; assumed [at
        least 0 and at most 0.6]
    heating_value : float or str, default '50.0 MJ/kg'
        the fuel's lower heating value, by mass or standard volume; methane's by default [in J/kg; above
        0 and at most 130 MJ/kg]
    fuel_molar_mass : float or str, optional
        estimated from a heating value by volume if unset [in kg/mol; at least 2 g/mol and at most 300
        g/mol]
    co2_per_fuel : float or str, default 2.743
        mass of CO2 per mass of fuel; methane's by default [at least 0 and at most 3.67]
    drives : str
        name of the shaft, machine or shaftless stage that it turns
    inertia : float or str, optional
        of its rotor, at the speed of what it drives, for transients: J or WR², not GD² [in kg m2; above
        0 and at most 1000000000 kg m2]

    Examples
    --------
    >>> from polytrain import GasTurbine, Table
    >>> headings = ["ambient temperature [degC]", "power [MW]", "efficiency"]
    >>> unit = GasTurbine(drives="main", rating=Table.from_rows(headings, [[0, 11, 0.34], [40, 8, 0.31]]))
    """

    def __init__(
        self,
        *,
        rating: Any,
        rated_speed: _Number | None = None,
        no_load_fuel: _Number | None = 0.25,
        heating_value: _Number | None = '50.0 MJ/kg',
        fuel_molar_mass: _Number | None = None,
        co2_per_fuel: _Number | None = 2.743,
        drives: str,
        inertia: _Number | None = None,
        **values: Any,
    ) -> None: ...

class GenericStage(_api.GenericStage):
    """One impeller on generic curves that follow flow coefficient and tip Mach number.

    Parameters
    ----------
    diameter : float or str
        of the impeller [in m; at least 1 mm and at most 20000 mm]
    design_flow_coefficient : float or str
        suction volume flow over u2 π D2²/4 [above 0 and at most 1]
    design_tip_mach : float or str
        tip speed over the speed of sound at suction [above 0 and at most 3]
    design_work_coefficient : float or str
        work over u2² [at least 0.1 and at most 1.2]
    design_efficiency : float or str
        polytropic efficiency at the design point [at least 0.05 and at most 1]
    surge_ratio : float or str, optional
        surge over design flow; by Mach number if unset [at least 0.1 and below 1]
    choke_ratio : float or str, optional
        choke over design flow; 1.62 if unset [above 1 and at most 4]
    work_slope : float or str, optional
        per cent of work lost for each per cent more flow; by Euler's equation if unset [at least 0 and
        at most 10]
    peak_ratio : float or str, optional
        flow of least loss over design flow; by surge_ratio if unset [at least 0.3 and at most 2]
    peak_sharpness : float or str, default 1.0
        multiplies the loss off the best flow [at least 0 and at most 20]
    choke_loss : float or str, default 1.0
        multiplies the loss just before choke [at least 0.01 and at most 20]
    mach_work : float or str, default 0.0
        share of work gained per share of Mach number, beyond the usual [at least -3 and at most 3]
    mach_efficiency : float or str, default 0.0
        share of efficiency gained per share of Mach number, beyond the usual [at least -3 and at most
        3]
    choke_shift : float or str, default 0.0
        share of choke flow gained per share of Mach number, beyond the usual [at least -3 and at most
        3]
    surge_shift : float or str, default 1.0
        multiplies the surge line's shift with Mach number [at least 0 and at most 4]
    vane_authority : float or str, default 1.0
        multiplies the guide vanes' swirl [above 0 and at most 10]
    vane_work : float or str, default 1.0
        multiplies the work that the vanes' swirl takes away [at least 0.01 and at most 20]
    vane_flow : float or str, default 1.0
        multiplies the vanes' shift of the curve to lower flows [at least 0.01 and at most 20]
    vane_loss : float or str, default 1.0
        multiplies the vanes' loss [at least 0.01 and at most 20]
    vane_recirculation : float or str, default 1.0
        multiplies the part of the vanes' loss that is extra work [at least 0.01 and at most 20]
    guide_vane_angle : float or str, default '0 deg'
        pre-swirl from the rated setting; positive closes [in deg; at least -55 deg and at most 85 deg]
    shaft : str, optional
        name of the shaft that drives it
    temperature_limit : float or str, optional
        warn above this discharge temperature; 160 °C on oxygen if unset [in K; above 0]
    running : bool, default True
        false stops it: it takes no power, and its line passes nothing
    head_factor : float or str, default 1.0
        multiplies the polytropic head [at least 0.1 and at most 2]
    efficiency_factor : float or str, default 1.0
        multiplies the polytropic efficiency [at least 0.1 and at most 2]
    duct : dict, optional
        the gas whose inertia sets the pace of surge in a transient
    shut_off_rise : float or str, optional
        pressure rise at no flow over that at surge, in a transient; 0.7 if unset [at least 0.1 and at
        most 0.95]
    vane_stroke_time : float or str, optional
        for 90° of its vanes in a transient; at once if unset [in s; at least 0 and at most 3600 s]
    vane_dead_time : float or str, optional
        from a command to their first movement; none if unset [in s; at least 0 and at most 3600 s]

    Examples
    --------
    >>> from polytrain import GenericStage
    >>> design = {"design_flow_coefficient": 0.08, "design_work_coefficient": 0.62}
    >>> design |= {"design_efficiency": 0.84}
    >>> unit = GenericStage(diameter="600 mm", design_tip_mach=0.9, shaft="main", **design)
    """

    def __init__(
        self,
        *,
        diameter: _Number,
        design_flow_coefficient: _Number,
        design_tip_mach: _Number,
        design_work_coefficient: _Number,
        design_efficiency: _Number,
        surge_ratio: _Number | None = None,
        choke_ratio: _Number | None = None,
        work_slope: _Number | None = None,
        peak_ratio: _Number | None = None,
        peak_sharpness: _Number | None = 1.0,
        choke_loss: _Number | None = 1.0,
        mach_work: _Number | None = 0.0,
        mach_efficiency: _Number | None = 0.0,
        choke_shift: _Number | None = 0.0,
        surge_shift: _Number | None = 1.0,
        vane_authority: _Number | None = 1.0,
        vane_work: _Number | None = 1.0,
        vane_flow: _Number | None = 1.0,
        vane_loss: _Number | None = 1.0,
        vane_recirculation: _Number | None = 1.0,
        guide_vane_angle: _Number | None = '0 deg',
        shaft: str | None = None,
        temperature_limit: _Number | None = None,
        running: bool | None = True,
        head_factor: _Number | None = 1.0,
        efficiency_factor: _Number | None = 1.0,
        duct: Any = None,
        shut_off_rise: _Number | None = None,
        vane_stroke_time: _Number | None = None,
        vane_dead_time: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Header(_api.Header):
    """A header: all lines connected to it share one pressure, and the solver finds their flows.

    Parameters
    ----------
    volume : float or str, optional
        gas in it and its piping, for settle-out and transients; no effect on a steady state [in m3; at
        least 0]

    Examples
    --------
    >>> from polytrain import Header
    >>> unit = Header()
    """

    def __init__(
        self,
        *,
        volume: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Heater(_api.Heater):
    """Warms or evaporates its inlet, to a temperature or by a given heat.

    Give exactly one of outlet_temperature, heat, superheat. Give at most one of pressure_drop,
    pressure_drop_fraction.

    Parameters
    ----------
    outlet_temperature : float or str, optional
        outlet temperature [in K; at least 2 K and at most 3000 K]
    heat : float or str, optional
        heat added [in W; at least 0]
    superheat : float or str, optional
        above the dew point at its outlet, where 0 K is saturated vapour, in place of a temperature [in
        K; at least 0 and at most 1500 K]
    pressure_drop : float or str, optional
        pressure drop: fixed, or at reference_flow [in Pa; at least 0]
    pressure_drop_fraction : float or str, optional
        pressure drop as a share of the inlet pressure [at least 0 and below 0.9]
    reference_flow : float or str, optional
        scales pressure_drop with the square of the flow [in kg/s; above 0]
    reference_density : float or str, optional
        inlet density at reference_flow; scales the drop with density too [in kg/m3; above 0]

    Examples
    --------
    >>> from polytrain import Heater
    >>> unit = Heater(outlet_temperature="60 degC")
    """

    def __init__(
        self,
        *,
        outlet_temperature: _Number | None = None,
        heat: _Number | None = None,
        superheat: _Number | None = None,
        pressure_drop: _Number | None = None,
        pressure_drop_fraction: _Number | None = None,
        reference_flow: _Number | None = None,
        reference_density: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Labyrinth(_api.Labyrinth):
    """A labyrinth seal. It leaks from the higher of its two pressures to the lower, and may choke.

    Parameters
    ----------
    diameter : float or str
        diameter at the gap [in m; above 0 and at most 10000 mm]
    clearance : float or str
        radial gap [in m; at least 0]
    teeth : int
        number of teeth [at least 1 and at most 200]
    discharge_coefficient : float or str, default 0.7
        of one tooth [above 0 and at most 3]
    arrangement : str, default 'interlocking'
        the teeth's layout; a straight-through seal leaks more, as each jet carries over ["interlocking"
        or "straight_through"]
    pitch : float or str, optional
        from tooth to tooth, of a straight-through seal [in m; above 0]
    tooth_width : float or str, default '0.25 mm'
        of a tooth's tip there [in m; at least 0]
    shaft : str, optional
        name of the shaft that it seals, whose thrust its diameter enters

    Examples
    --------
    >>> from polytrain import Labyrinth
    >>> unit = Labyrinth(diameter="180 mm", clearance="0.25 mm", teeth=8)
    """

    def __init__(
        self,
        *,
        diameter: _Number,
        clearance: _Number,
        teeth: int | str,
        discharge_coefficient: _Number | None = 0.7,
        arrangement: str | None = 'interlocking',
        pitch: _Number | None = None,
        tooth_width: _Number | None = '0.25 mm',
        shaft: str | None = None,
        **values: Any,
    ) -> None: ...

class Machine(_api.Machine):
    """Another case file, used as one unit. Its main feed and product become `inlet` and `outlet`.

    Parameters
    ----------
    case : Flowsheet
        the case file
    set : dict, optional
        overrides of its inputs, by path
    controlled : bool, default True
        false leaves its own specifications out
    running : bool, default True
        false stops it: it takes no power and passes nothing

    Examples
    --------
    >>> from polytrain import Machine, load
    >>> unit = Machine(case=load("da500-oxygen.toml"), set={"main.speed": "8700 rpm"})
    """

    def __init__(
        self,
        *,
        case: Any,
        set: Mapping[str, Any] | None = None,
        controlled: bool | None = True,
        running: bool | None = True,
        **values: Any,
    ) -> None: ...

class Mapped(_api.Mapped):
    """A stage or section on its maker's curves, converted by flow coefficient and tip Mach number.

    Parameters
    ----------
    curves : Table or dict
        flow with head, pressure ratio or discharge pressure, and efficiency or power; by speed and
        angle
    efficiency_curves : Table or dict, optional
        flow with efficiency or power, where these are in a table of their own
    reference : dict, optional
        gas and suction that the curves hold for; fan laws alone if left out
    map_speed : float or str, optional
        the speed of curves that state none, or the speed that their 100 % stands for [in rpm; at least
        10 rpm]
    basis : str, default 'polytropic'
        the meaning of a column headed just head or efficiency ["polytropic" or "isentropic"]
    mechanical_loss : float or str, default '0 kW'
        the part of a column of power or shaft power that is no gas power [in W; at least 0]
    guide_vane_angle : float or str, default '0 deg'
        the vanes' angle, on the same scale as the curves' angles [in deg; at least -180 deg and at most
        180 deg]
    reynolds : dict, optional
        switches the Reynolds correction on
    shaft : str, optional
        name of the shaft that drives it
    temperature_limit : float or str, optional
        warn above this discharge temperature; 160 °C on oxygen if unset [in K; above 0]
    running : bool, default True
        false stops it: it takes no power, and its line passes nothing
    head_factor : float or str, default 1.0
        multiplies the polytropic head [at least 0.1 and at most 2]
    efficiency_factor : float or str, default 1.0
        multiplies the polytropic efficiency [at least 0.1 and at most 2]
    duct : dict, optional
        the gas whose inertia sets the pace of surge in a transient
    shut_off_rise : float or str, optional
        pressure rise at no flow over that at surge, in a transient; 0.7 if unset [at least 0.1 and at
        most 0.95]
    vane_stroke_time : float or str, optional
        for 90° of its vanes in a transient; at once if unset [in s; at least 0 and at most 3600 s]
    vane_dead_time : float or str, optional
        from a command to their first movement; none if unset [in s; at least 0 and at most 3600 s]

    Examples
    --------
    >>> from polytrain import Mapped, read_table
    >>> suction = {"gas": "air", "pressure": "1 bar", "temperature": "20 degC"}
    >>> unit = Mapped(curves=read_table("mapped-k1-curves.csv"), reference=suction, shaft="main")
    """

    def __init__(
        self,
        *,
        curves: Any,
        efficiency_curves: Any = None,
        reference: Any = None,
        map_speed: _Number | None = None,
        basis: str | None = 'polytropic',
        mechanical_loss: _Number | None = '0 kW',
        guide_vane_angle: _Number | None = '0 deg',
        reynolds: Any = None,
        shaft: str | None = None,
        temperature_limit: _Number | None = None,
        running: bool | None = True,
        head_factor: _Number | None = 1.0,
        efficiency_factor: _Number | None = 1.0,
        duct: Any = None,
        shut_off_rise: _Number | None = None,
        vane_stroke_time: _Number | None = None,
        vane_dead_time: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Motor(_api.Motor):
    """An electric motor with fixed and load-dependent losses. Driven by an expander, it generates.

    Parameters
    ----------
    rated_power : float or str
        at its coupling [in W; above 0]
    efficiency : float or str, default 0.97
        efficiency at the rated power [at least 0.3 and at most 1]
    half_load_efficiency : float or str, optional
        efficiency at half the rated power; estimated if unset [at least 0.2 and at most 1]
    drive_efficiency : float or str, default 1.0
        of a frequency converter and transformer, at rated power [at least 0.5 and at most 1]
    drives : str
        name of the shaft, machine or shaftless stage that it turns
    inertia : float or str, optional
        of its rotor, at the speed of what it drives, for transients: J or WR², not GD² [in kg m2; above
        0 and at most 1000000000 kg m2]

    Examples
    --------
    >>> from polytrain import Motor
    >>> unit = Motor(drives="main", rated_power="2.8 MW", efficiency="96.5 %")
    """

    def __init__(
        self,
        *,
        rated_power: _Number,
        efficiency: _Number | None = 0.97,
        half_load_efficiency: _Number | None = None,
        drive_efficiency: _Number | None = 1.0,
        drives: str,
        inertia: _Number | None = None,
        **values: Any,
    ) -> None: ...

class PressureLoss(_api.PressureLoss):
    """A filter, pipe or fitting: an adiabatic loss that is given, or follows from a bore.

    Give exactly one of pressure_drop, pressure_drop_fraction, diameter. Give at most one of
    pressure_drop, pressure_drop_fraction.

    Parameters
    ----------
    diameter : float or str, optional
        inner diameter of a pipe [in m; at least 0.1 mm]
    length : float or str, default '0 mm'
        length of the pipe [in m; at least 0]
    roughness : float or str, default '0.045 mm'
        wall roughness [in m; at least 0]
    loss_coefficient : float or str, default 0.0
        velocity heads lost in fittings [at least 0]
    pressure_drop : float or str, optional
        pressure drop: fixed, or at reference_flow [in Pa; at least 0]
    pressure_drop_fraction : float or str, optional
        pressure drop as a share of the inlet pressure [at least 0 and below 0.9]
    reference_flow : float or str, optional
        scales pressure_drop with the square of the flow [in kg/s; above 0]
    reference_density : float or str, optional
        inlet density at reference_flow; scales the drop with density too [in kg/m3; above 0]

    Examples
    --------
    >>> from polytrain import PressureLoss
    >>> unit = PressureLoss(diameter="400 mm", length="60 m", loss_coefficient=2.5)
    """

    def __init__(
        self,
        *,
        diameter: _Number | None = None,
        length: _Number | None = '0 mm',
        roughness: _Number | None = '0.045 mm',
        loss_coefficient: _Number | None = 0.0,
        pressure_drop: _Number | None = None,
        pressure_drop_fraction: _Number | None = None,
        reference_flow: _Number | None = None,
        reference_density: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Prices(_api.Prices):
    """Prices in any one currency, which give `total.cost_per_hour`. In a case file: `[prices]`.

    Parameters
    ----------
    electricity_per_kwh : float or str, default 0.0
        price of a kWh of electricity; generated power earns the same
    steam_per_tonne : float or str, default 0.0
        of steam turbines
    fuel_per_gj : float or str, default 0.0
        of gas turbines, by the lower heating value
    co2_per_tonne : float or str, default 0.0
        from that fuel
    water_per_m3 : float or str, default 0.0
        cooling water
    heat_per_kwh : float or str, default 0.0
        what heat earns in coolers that recover it

    Examples
    --------
    >>> from polytrain import Prices
    >>> unit = Prices(electricity_per_kwh=0.1, water_per_m3=0.03)
    """

    def __init__(
        self,
        *,
        electricity_per_kwh: _Number | None = 0.0,
        steam_per_tonne: _Number | None = 0.0,
        fuel_per_gj: _Number | None = 0.0,
        co2_per_tonne: _Number | None = 0.0,
        water_per_m3: _Number | None = 0.0,
        heat_per_kwh: _Number | None = 0.0,
        **values: Any,
    ) -> None: ...

class Product(_api.Product):
    """Gas leaving the train. If only seals and valves lead to it, it is a vent to the atmosphere.

    Parameters
    ----------
    pressure : float or str, optional
        back pressure that the train must meet; for a vent, ambient if unset [in Pa; above 0]
    flow : float or str, optional
        what a consumer takes; a flow upstream is then found [in kg/s; at least 0]

    Examples
    --------
    >>> from polytrain import Product
    >>> unit = Product(pressure="6 bar")
    """

    def __init__(
        self,
        *,
        pressure: _Number | None = None,
        flow: _Number | None = None,
        **values: Any,
    ) -> None: ...

class RatedSeal(_api.RatedSeal):
    """A carbon-ring, dry gas or honeycomb seal, scaled from its rated leakage to other conditions.

    Parameters
    ----------
    rated : dict
        one known point of its leakage
    flow_law : str, default 'turbulent'
        how leakage follows pressure; laminar suits a gas film at low pressure ["turbulent" or
        "laminar"]
    gap_factor : float or str, default 1.0
        its gap over the rated one, for wear [at least 0 and at most 100]
    diameter : float or str, optional
        the diameter at which it seals, which enters the thrust [in m; above 0 and at most 10000 mm]
    shaft : str, optional
        name of the shaft that it seals

    Examples
    --------
    >>> from polytrain import RatedSeal
    >>> rated = {"gas": "nitrogen", "pressure": "7 bar", "temperature": "40 degC"}
    >>> unit = RatedSeal(rated=rated | {"outlet_pressure": "1 bar", "flow": "12 Nm3/h"})
    """

    def __init__(
        self,
        *,
        rated: Any = ...,
        flow_law: str | None = 'turbulent',
        gap_factor: _Number | None = 1.0,
        diameter: _Number | None = None,
        shaft: str | None = None,
        **values: Any,
    ) -> None: ...

class Reciprocating(_api.Reciprocating):
    """One stage of a piston compressor: one cylinder, or several alike in parallel.

    Give at most one of tightness_coefficient, valve_leakage. Give at most one of tightness_coefficient,
    ring_leakage.

    Parameters
    ----------
    temperature_limit : float or str, optional
        warn above this discharge temperature; by the gas if unset [in K; above 0]
    shaft : str, optional
        name of the shaft that drives it
    running : bool, default True
        false stops it: it takes no power, and its line passes nothing
    bore : float or str
        cylinder diameter [in m; at least 1 mm and at most 5000 mm]
    stroke : float or str
        piston stroke [in m; at least 1 mm and at most 3000 mm]
    action : str, default 'double'
        which piston faces compress: both, one, or the ring between bore and step_diameter ["double" or
        "single" or "stepped"]
    working_end : str, default 'head'
        the end that compresses, in a single-acting or stepped cylinder ["head" or "crank"]
    rod_diameter : float or str, optional
        piston rod; needed where it passes through a working space [in m; at least 0]
    tail_rod_diameter : float or str, default '0 mm'
        rod through the head end [in m; at least 0]
    step_diameter : float or str, optional
        smaller step of a stepped piston [in m; above 0]
    cylinders : int, default 1
        like cylinders in parallel [at least 1 and at most 24]
    clearance : float or str, optional
        clearance over swept volume; 0.095 to 0.135 by pressure level if unset [at least 0 and at most
        2]
    compression_exponent : float or str, optional
        n in T ~ p^((n-1)/n); close to the gas's isentropic one if unset [at least 1 and at most 2]
    expansion_exponent : float or str, optional
        polytropic exponent of the clearance gas as it expands; by pressure level if unset [at least 1
        and at most 2]
    pressure_coefficient : float or str, optional
        pressure at the end of suction over the line's; by pressure level if unset [at least 0.5 and at
        most 1.1]
    temperature_coefficient : float or str, optional
        line temperature over that at the end of suction; by ratio if unset [at least 0.5 and at most 1]
    tightness_coefficient : float or str, optional
        gas delivered over gas drawn in, when sound; from the leakages if unset [at least 0.3 and at
        most 1]
    valve_leakage : float or str, default 0.02
        leakage of sound valves, as a share of the delivery [at least 0 and at most 1]
    ring_leakage : float or str, optional
        leakage past the piston, as a share of the delivery; 0.009 if double-acting, else 0.03 [at least
        0 and at most 1]
    packing_leakage : float or str, optional
        gas lost at the packing, as a share of the delivery; by pressure level if unset [at least 0 and
        at most 0.5]
    suction_valve_leakage : float or str, default 0.0
        share of the delivery that faulty suction valves let back, hot [at least 0 and at most 0.45]
    discharge_valve_leakage : float or str, default 0.0
        share of the delivery that faulty discharge valves let back [at least 0 and at most 0.45]
    valves : str, default 'ordinary'
        sets the default valve losses ["ordinary" or "low_loss"]
    suction_loss : float or str, optional
        mean loss in the suction valves over the suction pressure [at least 0 and at most 0.5]
    discharge_loss : float or str, optional
        mean loss in the discharge valves over the discharge pressure [at least 0 and at most 1]
    cooling_fraction : float or str, optional
        share of the power that cylinder cooling removes; if unset, what compression_exponent implies
        [at least 0 and at most 0.8]
    pocket_volume : float or str, default '0 m3'
        open clearance pocket on each head end, or on the only end [in m3; at least 0]
    unloaded_end : str, default 'none'
        end with its suction valves held open ["none" or "head" or "crank"]
    bypass : float or str, default 0.0
        share of the delivery that is cooled and spilled back [at least 0 and at most 0.99]
    balance_pressure : float or str, optional
        on the idle face of a single-acting piston; ambient if unset [in Pa; above 0]
    reciprocating_mass : float or str, optional
        piston, rod and crosshead of one cylinder, for inertia loads [in kg; above 0]
    crank_ratio : float or str, default 0.2
        crank radius over connecting rod length, for inertia loads and indicator diagrams [at least 0
        and at most 0.5]
    rod_load_limit : float or str, optional
        warn above this rod load [in N; above 0]

    Examples
    --------
    >>> from polytrain import Reciprocating
    >>> unit = Reciprocating(bore="300 mm", stroke="200 mm", rod_diameter="50 mm", shaft="crank")
    """

    def __init__(
        self,
        *,
        temperature_limit: _Number | None = None,
        shaft: str | None = None,
        running: bool | None = True,
        bore: _Number,
        stroke: _Number,
        action: str | None = 'double',
        working_end: str | None = 'head',
        rod_diameter: _Number | None = None,
        tail_rod_diameter: _Number | None = '0 mm',
        step_diameter: _Number | None = None,
        cylinders: int | str | None = 1,
        clearance: _Number | None = None,
        compression_exponent: _Number | None = None,
        expansion_exponent: _Number | None = None,
        pressure_coefficient: _Number | None = None,
        temperature_coefficient: _Number | None = None,
        tightness_coefficient: _Number | None = None,
        valve_leakage: _Number | None = 0.02,
        ring_leakage: _Number | None = None,
        packing_leakage: _Number | None = None,
        suction_valve_leakage: _Number | None = 0.0,
        discharge_valve_leakage: _Number | None = 0.0,
        valves: str | None = 'ordinary',
        suction_loss: _Number | None = None,
        discharge_loss: _Number | None = None,
        cooling_fraction: _Number | None = None,
        pocket_volume: _Number | None = '0 m3',
        unloaded_end: str | None = 'none',
        bypass: _Number | None = 0.0,
        balance_pressure: _Number | None = None,
        reciprocating_mass: _Number | None = None,
        crank_ratio: _Number | None = 0.2,
        rod_load_limit: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Scrubber(_api.Scrubber):
    """A knock-out drum. Its liquid takes the port `liquid` if that is connected, and else leaves the train.

    Give at most one of pressure_drop, pressure_drop_fraction.

    Parameters
    ----------
    pressure_drop : float or str, optional
        pressure drop: fixed, or at reference_flow [in Pa; at least 0]
    pressure_drop_fraction : float or str, optional
        pressure drop as a share of the inlet pressure [at least 0 and below 0.9]
    reference_flow : float or str, optional
        scales pressure_drop with the square of the flow [in kg/s; above 0]
    reference_density : float or str, optional
        inlet density at reference_flow; scales the drop with density too [in kg/m3; above 0]

    Examples
    --------
    >>> from polytrain import Scrubber
    >>> unit = Scrubber(pressure_drop="5 kPa")
    """

    def __init__(
        self,
        *,
        pressure_drop: _Number | None = None,
        pressure_drop_fraction: _Number | None = None,
        reference_flow: _Number | None = None,
        reference_density: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Separator(_api.Separator):
    """Sends a share of each component to its port `branch`, as a dryer or a cold box does.

    Give at most one of pressure_drop, pressure_drop_fraction, outlet_pressure.

    Parameters
    ----------
    to_branch : dict
        share of each component that takes the branch; none of the others does
    outlet_pressure : float or str, optional
        of the main outlet [in Pa; above 0]
    outlet_temperature : float or str, optional
        the inlet's if unset [in K; at least 2 K]
    branch_pressure : float or str, optional
        the main outlet's if unset [in Pa; above 0]
    branch_temperature : float or str, optional
        the main outlet's if unset [in K; at least 2 K]
    pressure_drop : float or str, optional
        pressure drop: fixed, or at reference_flow [in Pa; at least 0]
    pressure_drop_fraction : float or str, optional
        pressure drop as a share of the inlet pressure [at least 0 and below 0.9]
    reference_flow : float or str, optional
        scales pressure_drop with the square of the flow [in kg/s; above 0]
    reference_density : float or str, optional
        inlet density at reference_flow; scales the drop with density too [in kg/m3; above 0]

    Examples
    --------
    >>> from polytrain import Separator
    >>> unit = Separator(to_branch={"water": 1, "CO2": 1})
    """

    def __init__(
        self,
        *,
        to_branch: Mapping[str, Any],
        outlet_pressure: _Number | None = None,
        outlet_temperature: _Number | None = None,
        branch_pressure: _Number | None = None,
        branch_temperature: _Number | None = None,
        pressure_drop: _Number | None = None,
        pressure_drop_fraction: _Number | None = None,
        reference_flow: _Number | None = None,
        reference_density: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Shaft(_api.Shaft):
    """A rotor with its bearings, turned by a driver or through a gear by another shaft.

    Give at most one of speed, driven_by.

    Parameters
    ----------
    speed : float or str, optional
        speed; stages without geometry need none [in rpm; above 0]
    speed_range : list of float or str, optional
        its driver's least and greatest speed; they set the turndown if no specification does [in rpm;
        above 0]
    free : bool, default False
        whether it has no driver: its speed, from the given start, balances its powers
    driven_by : str, optional
        name of the shaft that drives this one
    gear_ratio : float or str, default 1.0
        its speed over that of driven_by [above 0 and at most 1000]
    mechanical_efficiency : float or str, default 1.0
        of its bearings, seals and gear mesh [at least 0.05 and at most 1]
    mechanical_loss : float or str, default '0 kW'
        a further loss, whatever the load [in W; at least 0]
    loss_speed : float or str, optional
        at which mechanical_loss holds, if it is to follow the speed [in rpm; above 0]
    loss_exponent : float or str, default 2.5
        mechanical_loss varies with the speed to this power [at least 0 and at most 3]
    driver_efficiency : float or str, default 1.0
        of the motor or turbine [at least 0.05 and at most 1]
    power_limit : float or str, optional
        warn above this power at the coupling [in W; above 0]
    thrust_limit : float or str, optional
        warn above this bearing load [in N; above 0]
    reverse_thrust_limit : float or str, optional
        warn above this bearing load in the reverse direction; thrust_limit if unset [in N; above 0]
    order : list of str, default []
        its wheels, drums and seals, from the end that forward eyes face
    cavity_swirl : str, default 'through_flow'
        how the swirl of the gas beside its wheels is found; half_speed is the textbook's way
        ["through_flow" or "half_speed"]
    hub_seal_clearance : float or str, default '0.3 mm'
        assumed where no hub seal is given [in m; at least 0 and at most 20 mm]
    hub_seal_teeth : int, default 5
        teeth assumed where no hub seal is given [at least 1 and at most 200]
    gear : dict, optional
        its pinion, for the thrust of the mesh
    coupling : dict, optional
        for its thrust
    inertia : float or str, optional
        of this shaft with its wheels and gears, at its own speed, for transients: J or WR², not GD² [in
        kg m2; above 0 and at most 1000000000 kg m2]
    starting_torque : dict, optional
        of its driver, for a transient's start from rest

    Examples
    --------
    >>> from polytrain import Shaft
    >>> unit = Shaft(driven_by="bull", gear_ratio=7.2, mechanical_efficiency=0.985)
    """

    def __init__(
        self,
        *,
        speed: _Number | None = None,
        speed_range: Iterable[_Number] | None = None,
        free: bool | None = False,
        driven_by: str | None = None,
        gear_ratio: _Number | None = 1.0,
        mechanical_efficiency: _Number | None = 1.0,
        mechanical_loss: _Number | None = '0 kW',
        loss_speed: _Number | None = None,
        loss_exponent: _Number | None = 2.5,
        driver_efficiency: _Number | None = 1.0,
        power_limit: _Number | None = None,
        thrust_limit: _Number | None = None,
        reverse_thrust_limit: _Number | None = None,
        order: Iterable[str] | None = ...,
        cavity_swirl: str | None = 'through_flow',
        hub_seal_clearance: _Number | None = '0.3 mm',
        hub_seal_teeth: int | str | None = 5,
        gear: Any = None,
        coupling: Any = None,
        inertia: _Number | None = None,
        starting_torque: Any = None,
        **values: Any,
    ) -> None: ...

class Splitter(_api.Splitter):
    """Sends a share or a given flow to its port `branch`; the main line keeps the rest.

    Give exactly one of branch_fraction, branch_flow.

    Parameters
    ----------
    branch_fraction : float or str, optional
        share of the inlet flow that takes the branch [at least 0 and at most 1]
    branch_flow : float or str, optional
        flow of the branch [in kg/s; at least 0]

    Examples
    --------
    >>> from polytrain import Splitter
    >>> unit = Splitter(branch_flow="5000 Nm3/h")
    """

    def __init__(
        self,
        *,
        branch_fraction: _Number | None = None,
        branch_flow: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Stage(_api.Stage):
    """An uncooled stage or section whose pressure rise and efficiency are given.

    Give exactly one of pressure_ratio, outlet_pressure, polytropic_head, isentropic_head. Give exactly
    one of polytropic_efficiency, isentropic_efficiency.

    Parameters
    ----------
    pressure_ratio : float or str, optional
        outlet over inlet pressure [at least 1 and at most 1000]
    outlet_pressure : float or str, optional
        discharge pressure [in Pa; above 0]
    polytropic_head : float or str, optional
        polytropic head [in J/kg; at least 0]
    isentropic_head : float or str, optional
        isentropic head [in J/kg; at least 0]
    polytropic_efficiency : float or str, optional
        polytropic efficiency [at least 0.05 and at most 1]
    isentropic_efficiency : float or str, optional
        isentropic efficiency [at least 0.05 and at most 1]
    shaft : str, optional
        name of the shaft that drives it
    temperature_limit : float or str, optional
        warn above this discharge temperature; 160 °C on oxygen if unset [in K; above 0]
    running : bool, default True
        false stops it: it takes no power, and its line passes nothing

    Examples
    --------
    >>> from polytrain import Stage
    >>> unit = Stage(pressure_ratio=1.8, polytropic_efficiency="82 %")
    """

    def __init__(
        self,
        *,
        pressure_ratio: _Number | None = None,
        outlet_pressure: _Number | None = None,
        polytropic_head: _Number | None = None,
        isentropic_head: _Number | None = None,
        polytropic_efficiency: _Number | None = None,
        isentropic_efficiency: _Number | None = None,
        shaft: str | None = None,
        temperature_limit: _Number | None = None,
        running: bool | None = True,
        **values: Any,
    ) -> None: ...

class SteamTurbine(_api.SteamTurbine):
    """A steam turbine, whose steam flow is linear in its load (Willans's line).

    Parameters
    ----------
    steam_pressure : float or str, optional
        of the live steam [in Pa; at least 1 kPa and at most 100000 kPa]
    steam_temperature : float or str, optional
        of the live steam [in K; at least 275 K and at most 1200 K]
    steam_saturated : bool, default False
        dry saturated steam: give steam_pressure or steam_temperature, not both
    steam_superheat : float or str, optional
        above the dew point at steam_pressure, in place of steam_temperature [in K; at least 0 and at
        most 1500 K]
    exhaust_pressure : float or str
        back pressure, or that of the condenser [in Pa; at least 0.7 kPa]
    isentropic_efficiency : float or str
        at its coupling, at rated power and speed [at least 0.1 and at most 1]
    rated_power : float or str, optional
        rated power; if unset, the efficiency holds at any load [in W; above 0]
    rated_speed : float or str, optional
        rated speed; if unset, the efficiency holds at any speed [in rpm; above 0]
    no_load_steam : float or str, default 0.1
        share of the rated steam flow that gives no power; assumed [at least 0 and at most 0.5]
    drives : str
        name of the shaft, machine or shaftless stage that it turns
    inertia : float or str, optional
        of its rotor, at the speed of what it drives, for transients: J or WR², not GD² [in kg m2; above
        0 and at most 1000000000 kg m2]

    Examples
    --------
    >>> from polytrain import SteamTurbine
    >>> steam = {"steam_pressure": "40 bar", "steam_temperature": "400 degC", "exhaust_pressure": "4 bar"}
    >>> unit = SteamTurbine(drives="main", isentropic_efficiency=0.78, **steam)
    """

    def __init__(
        self,
        *,
        steam_pressure: _Number | None = None,
        steam_temperature: _Number | None = None,
        steam_saturated: bool | None = False,
        steam_superheat: _Number | None = None,
        exhaust_pressure: _Number,
        isentropic_efficiency: _Number,
        rated_power: _Number | None = None,
        rated_speed: _Number | None = None,
        no_load_steam: _Number | None = 0.1,
        drives: str,
        inertia: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Valve(_api.Valve):
    """A control valve. In a line it throttles; between two lines it passes what their pressures drive.

    Give exactly one of kv, cv, outlet_pressure.

    Parameters
    ----------
    kv : float or str, optional
        flow coefficient fully open, m3/h at 1 bar [above 0 and at most 10000000]
    cv : float or str, optional
        flow coefficient fully open, US gpm at 1 psi [above 0 and at most 10000000]
    outlet_pressure : float or str, optional
        a fixed outlet pressure at any flow, in place of a size [in Pa; above 0]
    opening : float or str, default 1.0
        travel, from 0 (shut) to 1 [at least 0 and at most 1]
    characteristic : str, default 'linear'
        flow coefficient against travel ["linear" or "equal_percentage" or "quick_opening"]
    rangeability : float or str, default 50.0
        of an equal-percentage trim [above 1]
    xt : float or str, default 0.7
        pressure drop ratio at choking, xT [at least 0.05 and at most 1]
    stroke_time : float or str, optional
        of its whole travel in a transient; at once if unset [in s; at least 0 and at most 3600 s]
    dead_time : float or str, optional
        from a command to its first movement; none if unset [in s; at least 0 and at most 3600 s]

    Examples
    --------
    >>> from polytrain import Valve
    >>> unit = Valve(kv=1400, opening="60 %")
    """

    def __init__(
        self,
        *,
        kv: _Number | None = None,
        cv: _Number | None = None,
        outlet_pressure: _Number | None = None,
        opening: _Number | None = 1.0,
        characteristic: str | None = 'linear',
        rangeability: _Number | None = 50.0,
        xt: _Number | None = 0.7,
        stroke_time: _Number | None = None,
        dead_time: _Number | None = None,
        **values: Any,
    ) -> None: ...

class Vessel(_api.Vessel):
    """A well-mixed volume of gas. It counts in a settle-out and a transient, and not in a steady state.

    Parameters
    ----------
    volume : float or str
        gas in it and its piping [in m3; above 0]

    Examples
    --------
    >>> Vessel(volume="500 L").gas_volumes()
    {'outlet': 0.5}
    """

    def __init__(
        self,
        *,
        volume: _Number,
        **values: Any,
    ) -> None: ...
