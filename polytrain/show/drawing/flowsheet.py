"""A train's flow diagram, with its pressures, temperatures and leak paths."""

import math
from collections import defaultdict

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.kit.roles import Assembly
from polytrain.quantities.display import UnitSystem
from polytrain.show.drawing.canvas import INK, LINE_HEIGHT, Canvas, Drawing
from polytrain.show.drawing.graph import Edge, Graph, graph_of
from polytrain.show.drawing.notes import Notes
from polytrain.show.drawing.placing import place
from polytrain.show.drawing.routing import PITCH, Node, Router, corners
from polytrain.show.drawing.symbols import symbol_of
from polytrain.show.lettering import Box, text_width, wrapped
from polytrain.studies.rating.machines import all_running

MOST_UNITS = 200
_LEAK, _STATE, _NOTE = "#b4540a", "#14568c", "#55626e"
_COLUMN, _MARGIN, _TAP = 140, 130, 40  # a tap is where lines meet a port, so far from the symbol's centre
_NAME_WIDTH = 124
_OFF_TAP = 2.0  # the router's cost of joining a port's line instead of the port itself


def draw_flowsheet(
    subject: Flowsheet | Result, system: UnitSystem = UnitSystem.SI, machine: str = ""
) -> Drawing:
    """The diagram of a train or of one machine's inside, with figures on it if it is solved."""
    case, result = (subject.flowsheet, subject) if isinstance(subject, Result) else (subject, None)
    train = all_running(case)
    graph = graph_of(train, machine)
    if len(graph.nodes) > MOST_UNITS:
        raise InputError(f"the train has {len(graph.nodes)} units, and a drawing holds {MOST_UNITS}")
    return _Sheet(train, graph, Notes(train, result, system, case.layout.idle, machine)).drawing()


def anchor_of(machine: str) -> str:
    """Where on a page a machine's own drawing is."""
    return f"machine-{machine.encode().hex()}"


class _Sheet:
    def __init__(self, train: Flowsheet, graph: Graph, notes: Notes):
        self._train, self._notes, self._graph = train, notes, graph
        self._cells, self._main = place(graph), {node for line in graph.lines for node in line}
        self._names = {node: wrapped(notes.name(name), 13, _NAME_WIDTH) for node, name in graph.nodes.items()}
        self._symbols = {node: symbol_of(train.parts[name]) for node, name in graph.nodes.items()}
        self._centres = self._find_centres()
        xs, ys = zip(*self._centres.values(), strict=True)
        self._canvas, self._router = Canvas(), Router(max(xs) + _MARGIN, max(ys) + _MARGIN)
        self._laid: dict[Port, list[Node]] = defaultdict(list)  # the points of the lines at each port

    def _rise(self, node: str) -> int:
        """From a symbol's centre to the base of its name, which clears the figures on the lines beside it."""
        band = self._cells[node][:2]
        beside = (name for other, name in self._graph.nodes.items() if self._cells[other][:2] == band)
        crowded = text_width(self._notes.name(self._graph.nodes[node]), 13) > 64 and any(
            map(self._notes.on_outlet, beside)
        )
        return 35 if crowded else self._symbols[node].half_height + 6

    def _find_centres(self) -> dict[str, Node]:
        centres: dict[str, Node] = {}
        y = 3 * PITCH
        for band in sorted({cell[:2] for cell in self._cells.values()}):
            nodes = [node for node, cell in self._cells.items() if cell[:2] == band]
            above = max(self._rise(node) + LINE_HEIGHT * len(self._names[node]) for node in nodes)
            below = max(
                self._symbols[node].half_height
                + LINE_HEIGHT * len(self._notes.below(self._graph.nodes[node]))
                for node in nodes
            )
            y += PITCH * math.ceil(above / PITCH)
            centres |= {node: (_MARGIN + _COLUMN * self._cells[node].column, y) for node in nodes}
            y += PITCH * math.ceil(below / PITCH + 2.5)
        return centres

    def _tap(self, port: Port) -> Node:
        (x, y), heading = self._centres[port.unit], self._cells[port.unit].heading
        if port.name in (INLET, OUTLET):
            return x + heading * (_TAP if port.name == OUTLET else -_TAP), y
        further = self._graph.further_ports(port.unit).index(port.name)
        return x + PITCH * (0, -1, 1)[further % 3], y + 3 * PITCH

    def _gap(self, port: Port) -> Node | None:
        """Between a symbol of the main line and the figures beside it, a line can join or cross."""
        (x, y), tap = self._centres[port.unit], self._tap(port)
        on_row = tap[1] == y and self._cells[port.unit].band == 0
        return (x + (tap[0] - x) * (_TAP - PITCH) // _TAP, y) if on_row else None

    def drawing(self) -> Drawing:
        edges = sorted(self._graph.edges, key=self._precedence)
        for port in dict.fromkeys(port for edge in edges for port in edge[:2]):
            self._draw_stub(port, [edge for edge in edges if port in edge[:2]])
        for node in self._graph.nodes:
            self._draw_node(node)
        for edge in edges:
            self._draw_edge(edge)
        self._draw_key()
        return self._canvas.drawing(f"Flowsheet: {self._train.title or 'train'}")

    def _precedence(self, edge: Edge) -> tuple[bool, bool, bool, float]:
        """Neighbours first, so that other lines go around them; and no process line ends on a leak path."""
        length, main = math.dist(self._tap(edge.source), self._tap(edge.target)), self._main
        aside = edge.source.unit not in main or edge.target.unit not in main or edge.source.name != OUTLET
        on_main_line = edge.source.unit in main or edge.target.unit in main
        leak = edge.passage is not None
        return length > _COLUMN - 2 * _TAP or (leak and on_main_line), leak, aside, length

    def _keep_clear(self, box: Box) -> None:
        self._router.block((box[0] - 3, box[1] - 3, box[2] + 3, box[3] + 3))

    def _draw_stub(self, port: Port, edges: list[Edge]) -> None:
        (x, y), tap, symbol = self._centres[port.unit], self._tap(port), self._symbols[port.unit]
        on_line = port.unit in self._main or any(edge.passage is None for edge in edges)
        colour, heading = INK if on_line else _LEAK, self._cells[port.unit].heading
        self._canvas.line([tap, (x, y) if tap[1] == y else (tap[0], y)], colour, dashed=not on_line)
        self._router.block((min(x, tap[0]), y, max(x, tap[0]), tap[1]))
        if gap := self._gap(port):
            self._router.allow_crossing(gap)
        backwards = port.unit in self._train.layout.passages and self._notes.flow(port.unit) < 0
        if port.name == (OUTLET if backwards else INLET) and (on_line or port.unit == edges[0].passage):
            way = -heading if backwards else heading
            self._canvas.arrow(x - way * symbol.half_width, y, 90 - 90 * way, colour)

    def _draw_node(self, node: str) -> None:
        canvas, name, symbol = self._canvas, self._graph.nodes[node], self._symbols[node]
        (x, y), heading = self._centres[node], self._cells[node].heading
        markup = (
            f'<g transform="translate({x} {y}) scale({heading} 1)" fill="{symbol.fill}" stroke="{INK}" '
            f'stroke-width="1.4" stroke-linejoin="round">{symbol.shapes}</g>'
        )
        if self._notes.is_idle(name):
            markup = f'<g opacity="0.35">{markup}</g>'
        elif isinstance(self._train.parts[name], Assembly):
            markup = f'<a href="#{anchor_of(name)}">{markup}</a>'
        wide, tall = symbol.half_width, symbol.half_height
        self._keep_clear(canvas.add(markup, (x - wide, y - tall, x + wide, y + tall)))
        for index, text in enumerate(reversed(self._names[node])):
            self._keep_clear(canvas.text(x, y - self._rise(node) - LINE_HEIGHT * index, text, bold=True))
        colour = _LEAK if name in self._train.layout.passages else _NOTE
        # Its further lines leave below it.
        for index, text in enumerate([] if self._graph.further_ports(node) else self._notes.below(name), 1):
            self._keep_clear(canvas.text(x, y + tall + LINE_HEIGHT * index, text, colour))
        for index, text in enumerate(reversed(self._notes.on_outlet(name))):
            self._keep_clear(
                canvas.text(x + heading * _COLUMN / 2, y - 7 - LINE_HEIGHT * index, text, _STATE)
            )

    def _draw_edge(self, edge: Edge) -> None:
        def reach(port: Port) -> dict[Node, float]:
            along = [point for point in self._laid[port] if not self._router.is_crossing(point)]
            if along and (gap := self._gap(port)) and not self._router.is_crossing(gap):
                along.append(gap)
            return dict.fromkeys(along, _OFF_TAP) | {self._tap(port): 0.0}

        goals = reach(edge.target)
        starts = {p: cost for p, cost in reach(edge.source).items() if p not in goals or not cost}
        path, colour = self._router.route(starts, goals), _LEAK if edge.passage else INK
        turns = corners(path)
        for point in path:
            if point not in turns and self._router.is_crossing(point):
                self._canvas.dot(*point, 4, "#fff")  # the line below is broken where this one passes
        self._canvas.line(turns, colour, dashed=edge.passage is not None)
        if edge.passage is None and self._laid[edge.target]:
            (x0, y0), (x1, y1) = path[-2:]
            self._canvas.arrow(x1, y1, math.degrees(math.atan2(y1 - y0, x1 - x0)), colour)
        for port, end in ((edge.source, path[0]), (edge.target, path[-1])):
            if self._laid[port]:
                self._canvas.dot(*end, 2.8, colour)
            self._laid[port] += path

    def _draw_key(self) -> None:
        canvas = self._canvas
        left, _, right, y = canvas.bounds
        y += 14
        if any(edge.passage for edge in self._graph.edges):
            y += LINE_HEIGHT + 2
            canvas.line([(left, y - 4), (left + 29, y - 4)], _LEAK, dashed=True)
            canvas.text(left + 36, y, "leak path, or valve across the line", _NOTE, centred=False)
        for shaft in self._notes.shafts():
            for text in wrapped(shaft, 11, max(right - left, 400)):
                y += LINE_HEIGHT + 2
                canvas.text(left, y, text, _NOTE, centred=False)
