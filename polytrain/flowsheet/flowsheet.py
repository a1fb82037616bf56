"""A train that can be solved, and its result. Each leads to the other, so they share a module."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Self

from polytrain.assumptions import listed
from polytrain.errors import ChokeError, unknown_name
from polytrain.flowsheet import services
from polytrain.flowsheet.case import Case, expect
from polytrain.flowsheet.graph.connections import RESERVED_NAMES
from polytrain.flowsheet.lookup import UnknownPathError, Values
from polytrain.flowsheet.solving import diagnosis, solver
from polytrain.flowsheet.solving.network import Network, Problem, Workspace
from polytrain.flowsheet.solving.review import fits_hold
from polytrain.flowsheet.spec import with_speeds_in_rpm
from polytrain.flowsheet.totals import RANGE_OUTPUTS
from polytrain.flowsheet.values.paths import find_input
from polytrain.notices import Code, Notice, documented
from polytrain.progress import Callback, cancellable
from polytrain.quantities import show

OVERRIDE_ONLY_START = Code("override_only_start", "A value was set for an input that a specification finds.")
AMBIENT_REPLACED = Code("ambient_replaced", "A machine's case gives an ambient value, and the plant none.")

RESULT_FORMAT = 1


class Flowsheet(Case):
    """A train of units, which cannot be altered. `solve` gives its results, and `changed` a copy.

    Parameters
    ----------
    units : dict
        The units, by the names that paths and connections use.
    connections : list of str
        Chains along which the gas flows, such as "inlet -> K1 -> outlet".
    specs : list of Spec, optional
        Inputs to find, each with the result that it must meet.
    ambient : Ambient, optional
        The atmosphere; 101,325 Pa and 20 °C if left out.
    title : str, optional
        The heading of its reports.
    source : path, optional
        The file that it came from, which no output may overwrite. `load` sets it.
    transient : dict, optional
        What `polytrain.transient` runs: a case file's `[transient]` table.

    Notes
    -----
    Each parameter is also an attribute. Several threads may solve one flowsheet at once.

    Examples
    --------
    >>> from polytrain import Feed, Flowsheet, Product, Stage
    >>> train = Flowsheet(
    ...     {
    ...         "inlet": Feed(gas="oxygen", pressure="1 bar", temperature="300 K", flow="10 kg/s"),
    ...         "K1": Stage(pressure_ratio=1.746, polytropic_efficiency=0.81),
    ...         "outlet": Product(),
    ...     },
    ...     ["inlet -> K1 -> outlet"],
    ... )
    >>> round(train.solve()["K1.outlet.temperature"], 2)
    364.05
    """

    def _repr_html_(self) -> str:
        return str(services.call("as_html", self))

    @cancellable
    def solve(
        self,
        overrides: Mapping[str, Any] | None = None,
        *,
        start: "Result | None" = None,
        callback: Callback | None = None,
    ) -> "Result":
        """Find the train's steady state.

        Results are converged to about 1e-10, so an outer solver can take relative steps down to 1e-6.

        Parameters
        ----------
        overrides : dict, optional
            Inputs to replace for this solve, by path, as for `changed`.
        start : Result, optional
            An earlier result to begin from, which saves time in a series.
        callback : callable, optional
            Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

        Returns
        -------
        Result

        Raises
        ------
        InputError
            If an override cannot be used.
        SolveError
            If the train has no steady state. Beyond surge there is a result, with a warning.

        Examples
        --------
        >>> import polytrain
        >>> train = polytrain.load("da500-oxygen.toml")
        >>> result = train.solve({"inlet.temperature": "35 degC"})
        >>> round(result["outlet.pressure"] / 1e5, 1)
        6.9
        """
        try:
            return self.attempt(overrides, start=start)
        except ChokeError as error:
            raise services.call("with_greatest_flow", error, self.changed(overrides or {})) from None

    def attempt(
        self,
        overrides: Mapping[str, Any] | None = None,
        *,
        start: "Result | None" = None,
        workspace: Workspace | None = None,
        continues: bool = False,
    ) -> "Result":
        """Solve without the search that a choke error takes; for the package's own studies.

        With `continues`, machines in parallel stay on the branch of `start` even where that leads into surge.
        """
        expect(start, Result | None, "start: an earlier Result")
        train = (self.changed(overrides) if overrides else self)._with_starting_flows()
        diagnosis.check_count(train._layout)
        restart, problem = start._solution.restart if start else None, train.problem(workspace)
        problem = problem._replace(continues=True) if continues else problem
        solution = solver.solve(problem, train._controls, restart)
        while not fits_hold(solution.snapshot):  # each miss drops a fit, so this ends
            problem.workspace.clear()
            solution = solver.solve(problem, train._controls, restart)
        for control in train._controls:
            if control.goal is not None and control.path in (overrides or ()):
                wording = "{path} is found by a specification, so the value set for it was only a start"
                solution.warnings.append(OVERRIDE_ONLY_START(wording, path=control.path))
        solution.warnings.extend(train._unserved)
        if train._inner_ambients:
            solution.warnings.extend(train._replaced_ambients())
        return Result(train, solution)

    def problem(self, workspace: Workspace | None = None) -> Problem:
        """Return it as the solver takes it; for the package's own use."""
        return Problem(self._layout, self.parts, self._ambient, workspace or Workspace(), self._layout.is_wet)

    def _replaced_ambients(self) -> Iterator[Notice]:
        for (name, key), value in self._inner_ambients.items():
            used = getattr(self._ambient, key)
            if key not in self._ambient.given and value != used and name not in self._layout.idle:
                quantity = find_input(f"ambient.{key}", self._units, self._ambient)[0].quantity
                yield AMBIENT_REPLACED(
                    "its case has ambient.{key} = {value}, but the plant's default of {used} holds; give "
                    "that key in the plant",
                    key=key,
                    value=show(value, quantity),
                    used=show(used, quantity),
                ).of_unit(name)

    def _with_starting_flows(self) -> Self:
        """A feed's flow that a specification varies needs no value in the case."""
        unset = [c.path for c in self._controls if find_input(c.path, self._units, self._ambient)[1] is None]
        if not unset:
            return self
        network = Network(self.problem())
        return self.changed(
            {path: network.nominal_flow(path.rpartition(".")[0], self.parts) for path in unset}
        )


class Result(Values):
    """A solved train: a read-only mapping from dotted paths to its results and numeric inputs.

    Numbers are SI, except speeds (rpm) and angles (degrees). Values that the solve does not need, such as
    the states inside a stage, are worked out when first read. Listing the paths solves nothing. The range
    (`total.turndown` and the like) takes further solves, and reads as NaN where its search finds no end.

    Attributes
    ----------
    warnings : tuple of Notice
        What to check before you trust the numbers.
    assumptions : tuple of Assumption
        What was inferred or left at a default, and moves the headline results.
    flowsheet : Flowsheet
        The train as solved: with the overrides, and the inputs that specifications found.
    streams, units : DataFrame
        A row for each stream, and for each unit, in SI.

    Examples
    --------
    >>> import polytrain
    >>> result = polytrain.load("da500-oxygen.toml").solve()
    >>> round(result["K1.outlet.temperature"]), round(result["total.shaft_power"] / 1e3)
    (364, 2411)
    """

    _flowsheet: Flowsheet

    @cached_property
    def flowsheet(self) -> Flowsheet:
        """The flowsheet as solved: with the overrides, and the inputs that specifications found."""
        given = self._flowsheet
        solved = given._with_units(self._solution.snapshot.units)
        solved._specs = tuple(with_speeds_in_rpm(spec, given.units, given.ambient) for spec in given.specs)
        return solved

    @cancellable
    def sensitivities(
        self, outputs: Iterable[str] | str, inputs: Iterable[str] | str, *, callback: Callback | None = None
    ) -> Any:
        """Find the derivatives of results by inputs, with the specifications held.

        Parameters
        ----------
        outputs : str or list of str
            Paths of results. The range (`total.turndown` and the like) comes from searches and has none.
        inputs : str or list of str
            Paths of numeric inputs or of specifications' targets. An input that a specification finds can
            only be an output.
        callback : callable, optional
            Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

        Returns
        -------
        Sensitivities
            `found[output, input]` is one derivative, in SI with rpm and degrees; an input's flow is on the
            basis that the case gives it in. `matrix` has a row for each output, `to_frame()` adds the
            labels, and `units[output, input]` names the units. It also has `kinks` and `warnings`.

        Notes
        -----
        Each input is moved both ways by 1e-4 of its value, and costs about three passes over the units. Near
        a kink, and in a large plant, it costs two to twelve warm solves.

        At an input's bound, the derivative is from the side that exists. So it is at the edge of what can be
        solved, with the warning `slope_one_sided`. At a kink, as where a valve just opens, it is that for a
        rising input, with the warning `slope_at_kink`; `kinks[output, input]` has the falling and the
        rising one. Two that differ by less than 0.1 % count as one. A jump raises `SolveError`.

        Examples
        --------
        >>> import polytrain
        >>> result = polytrain.load("da500-oxygen.toml").solve()
        >>> found = result.sensitivities("outlet.pressure", ["main.speed", "inlet.temperature"])
        >>> round(found["outlet.pressure", "main.speed"]), found.units["outlet.pressure", "main.speed"]
        (566, ('Pa', 'rpm'))
        """
        return services.call("sensitivities", self._flowsheet, self, outputs, inputs)

    def _repr_html_(self) -> str:
        return str(services.call("as_html", self))

    @cached_property
    def _ranges(self) -> dict[tuple[str, str], dict[str, float | str]]:
        return {}

    def _value(self, path: object) -> Any:
        if (value := super()._value(path)) is not None or not isinstance(path, str):
            return value
        machine, _, key = f".{path}".rpartition(".total.")
        if key not in RANGE_OUTPUTS or (machine and machine[1:] not in self._flowsheet.layout.assemblies):
            return None
        if (group := (machine, key.partition("_")[0])) not in self._ranges:
            self._ranges[group] = services.call("range_of", self, machine[1:], key)
        return self._ranges[group].get(key)

    def __getitem__(self, path: str) -> Any:
        machine, _, key = str(path).rpartition("total.")
        if key not in RANGE_OUTPUTS or machine[:-1] in self._flowsheet.layout.idle or path in self:
            return super().__getitem__(path)
        if path in self._range_paths(path.partition(".")[0]):
            return math.nan  # iterating has listed it, and the search for it has found nothing
        raise UnknownPathError(
            f"{path} has no value here: it takes one line with a stable point on its curves and no "
            "free shaft, and for turndown and turnup a specification or a shaft's speed_range"
        )

    def _range_paths(self, name: str) -> list[str]:
        """List those below a name that have a meaning, without the solves that their values take."""
        inside = [each for each in self._flowsheet.layout.assemblies if f"{each}.".startswith(f"{name}.")]
        return [
            f"{machine}.total.{key}".lstrip(".")
            for machine in ([""] if name == "total" else inside)
            for key in services.call("range_keys", self, machine)
        ]

    def section(self, name: str) -> dict[str, Any]:
        """Return every value below one name.

        Parameters
        ----------
        name : str
            A unit's name, or "total", "balance" or "ambient".

        Returns
        -------
        dict
            The values in SI, by the rest of their paths.

        Examples
        --------
        >>> import polytrain
        >>> result = polytrain.load("da500-oxygen.toml").solve()
        >>> round(result.section("K1")["pressure_ratio"], 2)
        1.75
        """
        snapshot = self._solution.snapshot
        if name not in snapshot.units and name not in RESERVED_NAMES:
            raise unknown_name("unit", name, [*snapshot.units, *RESERVED_NAMES])
        ranges = {
            path.removeprefix(f"{name}."): self[path] for path in self._range_paths(name) if path in self
        }
        return snapshot.section(name) | ranges

    @cached_property
    def _paths(self) -> list[str]:
        section = self._solution.snapshot.section
        own = (
            [*(f"{name}.{key}" for key in section(name)), *self._range_paths(name)] for name in self._names
        )
        return [path for paths in own for path in paths]

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    def to_dict(self) -> dict[str, Any]:
        """Return what `polytrain run --json` prints.

        Returns
        -------
        dict
            `results`, nested by path and in SI, with `warnings`, `notices` and `assumptions`.

        Examples
        --------
        >>> import polytrain
        >>> document = polytrain.load("da500-oxygen.toml").solve().to_dict()
        >>> round(document["results"]["K1"]["outlet"]["temperature"])
        364
        """
        results: dict[str, Any] = {}
        for name in self._names:
            for path, value in self.section(name).items():
                *parents, key = path.split(".")
                table = results.setdefault(name, {})
                for parent in parents:
                    table = table.setdefault(parent, {})
                table[key] = value
        return {
            "format": RESULT_FORMAT,
            "results": results,
            **documented((*self.warnings, *self.settle_out.warnings)),
            **listed(self.assumptions),
        }
