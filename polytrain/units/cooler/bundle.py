"""A cooler's tube bundle: its dimensions, and whether it can be built."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.kit.declarations import REQUIRED, choice, count, number
from polytrain.kit.parameters import Parameters
from polytrain.kit.trials import unset
from polytrain.units.cooler.sides import BaffledShell, FinnedBank, Tubes

_EQUILATERAL = math.sqrt(0.75)
_OF_A_BANK = ("tubes_per_row", "rows", "fin_height", "fin_thickness", "fin_pitch")
_OF_A_SHELL = ("tubes", "shell_diameter", "baffle_spacing")
_ONLY_IN_A_BANK = (*_OF_A_BANK, "row_pitch", "fin_conductivity")
_ONLY_IN_A_SHELL = (*_OF_A_SHELL, "baffle_cut", "layout")
_ALUMINIUM = 205.0  # W/(m K)
_USUAL_CUT = 0.25
_ROUND_THE_BUNDLE = 0.012, 0.005  # m and share of its diameter by which a shell is wider; assumed


def _length(help: str, most: float, default: Any = None) -> Any:
    return number(q.LENGTH, help, default=default, at_least=1e-5, at_most=most)


def _fouling(help: str) -> Any:
    return number(q.FOULING_RESISTANCE, help, default=0.0, at_least=0, at_most=0.1)


def _refusal(wording: str, **lengths: float) -> InputError:
    return InputError(wording, **{key: q.show(value, q.LENGTH, 4) for key, value in lengths.items()})


class Bundle(Parameters):
    """A bank of finned tubes, or plain tubes in a baffled shell."""

    gas_side: str = choice(("outside", "inside"), "of the tubes", default="outside")
    tube_diameter: float = _length("outside, at the root of any fins", 0.3, REQUIRED)
    tube_wall: float = _length("thickness", 0.1, REQUIRED)
    tube_length: float = _length("of one pass", 50, REQUIRED)
    pitch: float = _length("between the centres of neighbouring tubes in a row", 1, REQUIRED)
    passes: int = count("of the fluid in the tubes", default=1, at_most=32)
    tube_conductivity: float = number(
        q.CONDUCTIVITY, "of the wall; the default is carbon steel's", default=50.0, at_least=0.1, at_most=2000
    )
    gas_fouling: float = _fouling("of the surface that the gas touches")
    coolant_fouling: float = _fouling("of the surface that the water or air touches")

    tubes_per_row: int | None = count("of a finned bank", default=None, at_most=10_000)
    rows: int | None = count("of a finned bank, staggered, one behind another", default=None, at_most=200)
    row_pitch: float | None = _length("between the rows; on equilateral triangles if unset", 1)
    fin_height: float | None = _length("from the tube to the tip", 0.1)
    fin_thickness: float | None = _length("mean thickness", 0.02)
    fin_pitch: float | None = _length("from one fin to the next", 0.1)
    fin_conductivity: float | None = number(
        q.CONDUCTIVITY, "aluminium's if unset", default=None, at_least=1, at_most=2000
    )

    tubes: int | None = count("in a shell, of all passes together", default=None, at_most=100_000)
    shell_diameter: float | None = _length("inside", 10)
    baffle_spacing: float | None = _length("from one baffle to the next", 50)
    baffle_cut: float | None = number(
        q.RATIO, "share of the shell's diameter left open; 25 % if unset", default=None, above=0, below=0.5
    )
    layout: str | None = choice(("triangular", "square"), "in a shell; triangular if unset", default=None)

    def check(self) -> None:
        given = self.given
        of_bank, of_shell = ([k for k in keys if k in given] for keys in (_ONLY_IN_A_BANK, _ONLY_IN_A_SHELL))
        kinds = f"a finned bank needs {', '.join(_OF_A_BANK)}; plain tubes need {', '.join(_OF_A_SHELL)}"
        if of_bank and of_shell:
            raise InputError(f"{of_bank[0]} and {of_shell[0]} cannot be given together: {kinds}")
        if missing := [key for key in (_OF_A_SHELL if of_shell else _OF_A_BANK) if key not in given]:
            raise InputError(f"{missing[0]} is missing: {kinds}")
        if 2 * self.tube_wall >= self.tube_diameter:
            wording = "a tube_wall of {wall} leaves no bore in a tube of {diameter}"
            raise _refusal(wording, wall=self.tube_wall, diameter=self.tube_diameter)
        if self.pitch <= self.tube_diameter:
            wording = "the tubes overlap: the pitch, {pitch}, must be above the tube_diameter, {diameter}"
            raise _refusal(wording, pitch=self.pitch, diameter=self.tube_diameter)
        if self.is_finned:
            self._check_bank()
        else:
            self._check_shell()

    def _check_bank(self) -> None:
        given = self.given
        if given["fin_thickness"] >= given["fin_pitch"]:
            wording = "the fins leave no gap: the fin_pitch, {pitch}, must be above their thickness, {fin}"
            raise _refusal(wording, pitch=given["fin_pitch"], fin=given["fin_thickness"])
        if given["fin_pitch"] > self.tube_length:
            raise _refusal("a tube_length of {length} has no room for a fin", length=self.tube_length)
        tips = self.tube_diameter + 2 * given["fin_height"]
        neighbours = self.pitch, math.hypot(self.pitch / 2, self._row_pitch), 2 * self._row_pitch
        for place, distance in enumerate(neighbours[: given["rows"]]):
            if distance < tips * (1 - 1e-9):
                raise _refusal(
                    "the fins overlap: they are {tips} across, on tubes {distance} apart; lower fin_height "
                    f"or raise {'row_pitch' if place else 'pitch'}",
                    tips=tips,
                    distance=distance,
                )
        if self.passes > given["rows"]:
            raise InputError(f"{self.passes} passes need a row each, and there are {given['rows']} rows")

    def _check_shell(self) -> None:
        given = self.given
        if self.passes > 1 and self.passes % 2:
            raise InputError(f"a shell takes 1 pass or an even number of passes, not {self.passes}")
        if self.passes > given["tubes"]:
            raise InputError(f"{self.passes} passes need a tube each, and there are {given['tubes']} tubes")
        if self._packed_diameter > given["shell_diameter"]:
            wording = "the tubes do not fit: at this pitch they take {needed}, and shell_diameter is {shell}"
            raise _refusal(wording, needed=self._packed_diameter, shell=given["shell_diameter"])
        if 2 * given["baffle_spacing"] > self.tube_length:
            wording = "a baffle_spacing of {spacing} leaves no room for a baffle on tubes of {length}"
            raise _refusal(wording, spacing=given["baffle_spacing"], length=self.tube_length)

    def check_coolant(self, coolant: str) -> None:
        """Raise InputError unless the fluid across any fins is a gas, and any air is on that side."""
        needs_air = self.is_finned and self.gas_side == "inside"
        if needs_air and coolant != "air":
            raise InputError('bundle: gas inside finned tubes needs coolant = "air"; water takes a shell')
        if coolant == "air" and not needs_air:
            raise InputError('bundle: cooling air flows across finned tubes, with gas_side = "inside"')

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        if self.is_finned:
            yield from unset(self, {"row_pitch": self._row_pitch}, "the tubes lie on equilateral triangles")
            yield from unset(self, {"fin_conductivity": _ALUMINIUM}, "aluminium")
        else:
            yield from unset(self, {"baffle_cut": _USUAL_CUT, "layout": "triangular"}, "usual in a shell")

    @property
    def is_finned(self) -> bool:
        return self.fin_height is not None

    @property
    def _row_pitch(self) -> float:
        return float(self.row_pitch or _EQUILATERAL * self.pitch)

    @property
    def _packed_diameter(self) -> float:
        """Of the circle that the tubes fill, with no lanes between the passes."""
        cell = self.pitch**2 * (1 if self.layout == "square" else _EQUILATERAL)
        return math.sqrt(4 / math.pi * (self.given["tubes"] - 1) * cell) + self.tube_diameter

    @cached_property
    def inside(self) -> Tubes:
        tubes = self.tubes or self.given["tubes_per_row"] * self.given["rows"]
        return Tubes(tubes, self.passes, self.tube_diameter - 2 * self.tube_wall, float(self.tube_length))

    @cached_property
    def outside(self) -> FinnedBank | BaffledShell:
        given, diameter, pitch = self.given, float(self.tube_diameter), float(self.pitch)
        if not self.is_finned:
            shell, spacing = float(given["shell_diameter"]), float(given["baffle_spacing"])
            filled = max(shell * (1 - _ROUND_THE_BUNDLE[1]) - _ROUND_THE_BUNDLE[0], self._packed_diameter)
            cut, is_square = float(self.baffle_cut or _USUAL_CUT), self.layout == "square"
            filled = max(filled, diameter * 1.001)
            return BaffledShell(self.inside, diameter, pitch, is_square, shell, filled, spacing, cut)
        from fluids.geometry import AirCooledExchanger

        geometry = AirCooledExchanger(
            tube_rows=given["rows"],
            tube_passes=self.passes,
            tubes_per_row=given["tubes_per_row"],
            tube_length=float(self.tube_length),
            tube_diameter=diameter,
            fin_thickness=float(given["fin_thickness"]),
            pitch_normal=pitch,  # with `pitch` and an angle, fluids would halve it
            pitch_parallel=self._row_pitch,
            fin_height=float(given["fin_height"]),
            fin_interval=float(given["fin_pitch"]),
        )
        return FinnedBank(geometry, float(self.fin_conductivity or _ALUMINIUM))

    @cached_property
    def wall_resistance(self) -> float:
        """Of all the tubes' walls, in K/W."""
        length = self.inside.count * self.tube_length
        thickening = math.log(self.tube_diameter / self.inside.bore)
        return thickening / (2 * math.pi * self.tube_conductivity * length)
