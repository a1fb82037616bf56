"""The search for the least of each change, alone and together."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, islice
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.limits import CHOKE, SPEED, SURGE, TRAVEL
from polytrain.notices import Code, Message, Notice, joined
from polytrain.numerics.searching import edge_between
from polytrain.progress import counted
from polytrain.studies.rating.capacity.margins import MORE, own_warnings, warning_key
from polytrain.studies.rating.capacity.rig import Span
from polytrain.studies.rating.capacity.scope import Scope
from polytrain.studies.rating.rerate.costs import Costs
from polytrain.studies.rating.rerate.duty import NewDuty
from polytrain.studies.rating.rerate.levers import DRIVER, EITHER_WAY, NAMES, Changes, Lever, levers, takes
from polytrain.studies.rating.rerate.outcome import Option, Reached, Rerate

RERATE_UNMET = Code("rerate_unmet", "No change that a rerate tries meets the duty.")
RERATE_UNPRICED = Code(
    "rerate_unpriced", "An option of a rerate has no price to rank it by, or a price belongs to no option."
)
RERATE_PLANT = Code("rerate_plant", "The rest of a plant does not take the duty of its rerated header.")

NO_CHANGE = "no change"
_TRIED = (0.125, 0.25, 0.5, 0.75, 1.0)  # shares of the most; too much of a change may fail as too little does
_FINE = 0.002
_MOST_PAIRS = 3
_LEFT_OUT = {
    "colder_suction": "the chiller's power and pressure loss are not counted",
    "colder_water": "what it takes to make the water colder is not counted",
    "speed": "stresses, critical speeds and the gears' rating are not checked",
    "gear_ratio": "stresses, critical speeds and the gears' rating are not checked",
    "first_wheel": "its diffuser and volute grow with it; stresses and the casing's room are not checked",
}

_Shares = Mapping[Lever, float]


def rerate_of(case: Flowsheet, scope: Scope, duty: NewDuty, costs: Costs) -> Rerate:
    """Find, price and order the options."""
    search = _Search(scope, duty, costs)
    limits = tuple(Reached(limit.text, flow) for limit, flow in duty.limits_in_order())
    options = sorted(search.options(), key=lambda option: _rank(option, duty.flow))
    warnings = [*(scope.train.solve().warnings if scope.result else ()), *_warnings(options, costs, duty)]
    if scope.members and options[0].meets:
        warnings += _of_the_plant(case, scope, options[0])
    if scope.name:  # the part's own feed and product are not the plant's
        options = [replace(option, changes=_in_plant(case, scope, option.changes)) for option in options]
    used = {key for option in options for key in option.keys}
    assumed = [*scope.assumptions, *costs.assumptions()]
    for lever in search.levers if used else ():
        why = "; ".join(filter(None, ("the most that is tried", _LEFT_OUT.get(lever.key))))
        assumed.append(Assumption(lever.key, lever.amount(1.0), why))
    assumed += scope.train.solve().assumptions if scope.result else ()
    return Rerate(
        case,
        scope.name,
        duty.flow,
        duty.basis,
        duty.pressure,
        limits,
        tuple(options),
        search.not_tried if used else {},
        tuple(warnings),
        tuple(assumed),
    )


def _rank(option: Option, flow: float) -> tuple[Any, ...]:
    if not option.meets:
        return 2, abs(math.log(option.reach / flow)) if option.reach else math.inf
    if option.present_value is not None:
        return 0, option.present_value
    return 1, option.yearly_cost or option.power


def _in_plant(case: Flowsheet, scope: Scope, changes: Mapping[str, Any]) -> Changes:
    line = scope.train.layout.main_line
    ends = (line[-1],) if scope.members else (line[0], line[-1])
    return {p: v for p, v in changes.items() if p.partition(".")[0] not in ends and takes(case, {p: v})}


def _of_the_plant(case: Flowsheet, scope: Scope, option: Option) -> Iterator[Notice]:
    wording = "only the machines on {header} are rerated; with {name}, the whole plant gives: {cause}"
    try:
        known = set(map(warning_key, own_warnings(option.case.attempt())))
        found = own_warnings(case.attempt(_in_plant(case, scope, option.changes)))
        cause: object = next((warning for warning in found if warning_key(warning) not in known), None)
    except SolveError as error:
        cause = error
    if cause is not None:
        yield RERATE_PLANT(wording, header=scope.name, name=option.name, cause=cause)


def _warnings(options: Sequence[Option], costs: Costs, duty: NewDuty) -> Iterator[Notice]:
    if not (first := options[0]).meets:
        nearest = Message(
            "; {name} comes nearest, with {flow}",
            name=first.name,
            flow=q.show(first.reach or 0.0, duty.basis, 4),
        )
        yield RERATE_UNMET(
            "nothing that was tried meets the duty{nearest}", nearest=nearest if first.reach else ""
        )
    needed = {key for option in options if option.meets for key in option.keys}
    if costs.prices and (lacking := sorted(needed - costs.prices.keys())):
        yield RERATE_UNPRICED(
            "options with {keys} have no price, and are not ranked", keys=", ".join(lacking)
        )
    if idle := sorted(costs.prices.keys() - needed):
        yield RERATE_UNPRICED("no option that meets the duty uses the price of {keys}", keys=", ".join(idle))


class _Search:
    def __init__(self, scope: Scope, duty: NewDuty, costs: Costs):
        self._duty, self._costs, self._side = duty, costs, duty.side()
        self.levers, self.not_tried = levers(duty.train, scope.result, self._side)
        # A slower or smaller machine may be what a driver or a temperature needs.
        is_plain = all(margin.kind in (SURGE, CHOKE, TRAVEL, SPEED) for margin in duty.trial({}).broken)
        opposite = [] if is_plain else levers(duty.train, scope.result, -self._side)[0]
        self._opposite = {lever.key: lever for lever in opposite if lever.key in EITHER_WAY}

    def options(self) -> Iterator[Option]:
        if self._meets({}, False):
            yield self._option({}, False)
            return
        found = list(self._driver_alone())
        for lever in counted(self.levers, len(self.levers)):
            ways = [lever, *filter(None, [self._opposite.get(lever.key)])]
            alone = next(filter(None, (self._least([way], False) for way in ways)), None)
            tried = [self._option(alone, False)] if alone else [self._nearest([way]) for way in ways]
            found.append(min(tried, key=lambda option: _rank(option, self._duty.flow)))
            if not alone and (driven := self._least([lever], True)):
                found.append(self._option(driven, True))
        if not any(option.meets for option in found) and len(self.levers) > 1:
            found += self._combined(found)
        yield from found or [self._nearest([])]

    def _driver_alone(self) -> Iterator[Option]:
        trial = self._duty.trial({}, True)
        if trial.result is None or (ratings := self._duty.driver_changes(trial)) == {}:
            self.not_tried[DRIVER] = "no driver's rating is what stops the machine as it is"
        elif ratings is None:
            self.not_tried[DRIVER] = "the case does not take a higher limit on its power"
        else:
            yield self._option({}, True)

    def _combined(self, singles: Sequence[Option]) -> list[Option]:
        """A few pairs, of the changes that come nearest; or else as many of them as it takes."""
        nearness = {option.keys: _rank(option, self._duty.flow) for option in singles}
        ranked = sorted(self.levers, key=lambda lever: nearness[lever.key,])
        # One that makes things worse is left out, unless that may be for want of a larger driver.
        as_it_is = self._option({}, False)
        if as_it_is.reach:
            worse = {
                o.keys
                for o in singles
                if nearness[o.keys] > _rank(as_it_is, self._duty.flow) and "power" not in o.limit
            }
            ranked = [lever for lever in ranked if (lever.key,) not in worse]
        if len(ranked) < 2:
            return []
        pairs = (self._least(pair, True, (0.5, 1.0)) for pair in combinations(ranked, 2))
        found = list(islice(filter(None, pairs), _MOST_PAIRS))
        if not found:
            larger = (self._least(ranked[:count], True) for count in range(3, len(ranked) + 1))
            found = list(islice(filter(None, larger), 1))
        return [self._option(shares, True) for shares in found] or [self._nearest(ranked, True)]

    @staticmethod
    def _changes(shares: _Shares) -> Changes:
        return {
            path: value for lever, share in shares.items() for path, value in lever.changes(share).items()
        }

    def _meets(self, shares: _Shares, any_power: bool) -> bool:
        trial = self._duty.trial(self._changes(shares), any_power)
        return not trial.broken and (not any_power or self._duty.driver_changes(trial) is not None)

    def _least(
        self, own: Sequence[Lever], any_power: bool, tried: Sequence[float] = _TRIED
    ) -> _Shares | None:
        """All move by the same share, and then each is taken back as far as it can be."""

        def meets(shares: _Shares) -> bool:
            return self._meets(shares, any_power)

        enough = next((share for share in tried if meets(dict.fromkeys(own, share))), None)
        if enough is None or meets({}):
            return None
        short = max((share for share in tried if share < enough), default=0.0)
        least = edge_between(lambda share: meets(dict.fromkeys(own, share)), enough, short, _FINE)[0]
        shares = dict.fromkeys(own, least)
        for lever in reversed(own) if len(own) > 1 else ():
            if meets(rest := {other: share for other, share in shares.items() if other is not lever}):
                shares = rest
        return shares

    def _nearest(self, own: Sequence[Lever], any_power: bool = False) -> Option:
        """The most of a change, halved for as long as that comes nearer."""
        found: list[Option] = []
        may_overshoot = any(lever.key in EITHER_WAY for lever in own)
        for share in (1.0, 0.5, 0.25, 0.125):
            found.append(self._option(dict.fromkeys(own, share), any_power))
            best = min(found, key=lambda option: _rank(option, self._duty.flow))
            if best.reach and not (may_overshoot and best is found[-1]):
                break
        return best

    def _option(self, shares: _Shares, any_power: bool) -> Option:
        duty, changes = self._duty, self._changes(shares)
        keys, amounts = [lever.key for lever in shares], [lever.amount(s) for lever, s in shares.items()]
        loose = duty.trial(changes, True)
        if any_power and loose.result is not None and (ratings := duty.driver_changes(loose)):
            changes, keys = changes | ratings, [*keys, DRIVER]
            amounts += [
                Message("{path} {power}", path=p, power=q.show(w, q.POWER, 3)) for p, w in ratings.items()
            ]
        name, amount = " + ".join(NAMES[key] for key in keys) or NO_CHANGE, joined(", ", amounts)
        try:
            span = duty.span(changes)
        except InputError as error:
            return Option(name, tuple(keys), amount, False, {}, duty.train, limit=str(error))
        trial, end = duty.trial(changes), span.greatest if self._side == MORE else span.least
        overrides = duty.overrides(trial, end.result) | changes
        option = Option(name, tuple(keys), amount, False, overrides, duty.train.changed(overrides))
        fault = trial.broken[0].text if trial.broken else duty.fault(option.case, trial)
        if fault is not None or trial.result is None:
            return self._missing(option, span, fault or "", bool(trial.broken))
        result, least = trial.result, span.least.result
        option = replace(
            option,
            meets=True,
            reach=end.result[duty.path] if end.result else None,
            limit=end.limit.text,
            power=result["total.driver_power"],
            margins={margin.text: margin.distance for margin in duty.margins(result, changes)},
            turndown=max(1 - least[duty.path] / result[duty.path], 0.0) if least else None,
        )
        return self._costs.priced(option, result)

    def _missing(self, option: Option, span: Span, fault: str, is_outside: bool) -> Option:
        path, least = self._duty.path, span.least.result
        end = span.least if least and least[path] > self._duty.flow else span.greatest
        if end.result is None or not is_outside:
            return replace(option, limit=end.limit.text if is_outside else fault)
        return replace(
            option, reach=end.result[path], limit=end.limit.text, power=end.result["total.driver_power"]
        )
