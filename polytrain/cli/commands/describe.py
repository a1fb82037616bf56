import textwrap
from typing import Annotated

import typer

from polytrain.cli.common import JsonOption, SetOption, print_json
from polytrain.errors import InputError


def command(
    name: Annotated[str | None, typer.Argument(metavar="[TYPE]", help="Leave it out for the list.")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the whole reference page.")] = False,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """List a unit type's inputs and results, a file's keys (`duty`), or the warning codes (`notices`)."""
    from polytrain.io import catalogue

    if settings:
        raise InputError("describe reads no case, so --set has nothing to change")
    if name == "notices":
        if markdown:
            print(catalogue.notices_markdown(_notice_codes()), end="")
        elif as_json:
            print_json({"format": 1, "codes": _notice_codes()})
        else:
            _print_list(_notice_codes())
    elif markdown:
        print(catalogue.markdown(), end="")
    elif name is None:
        topics = [catalogue.topic(each) for each in catalogue.topic_names()]
        if as_json:
            print_json({"format": 1, "types": [topic.to_dict() for topic in topics]})
        else:
            _print_list({topic.name: topic.summary for topic in topics})
    elif as_json:
        print_json({"format": 1, **catalogue.topic(name).to_dict()})
    else:
        topic = catalogue.topic(name)
        ports = [f"Ports: {', '.join(topic.ports)}."] if topic.ports else []
        print(textwrap.fill(" ".join([f"{name}: {topic.summary}", *ports, *topic.rules]), 100))
        inputs = {}
        for path, kind, default, bounds, help in topic.inputs:
            facts = (kind, default if default in ("", "required") else f"default {default}", bounds)
            inputs[path] = f"{help} [{'; '.join(filter(None, facts))}]"
        results = {path: f"{o.help} [{catalogue.kind_of(o)}]" for path, o in topic.results.items()}
        for heading, entries in (("Inputs", inputs), ("Results", results)):
            if entries:
                print(f"\n{heading}")
                _print_list(entries)


def _notice_codes() -> dict[str, str]:
    """Return the meaning of every code. Each module declares its own, so the whole library is loaded."""
    import polytrain.api
    import polytrain.studies.measured.calibration.fit
    import polytrain.studies.measured.indicator.study
    import polytrain.studies.measured.monitoring.study
    import polytrain.studies.measured.shop.study
    import polytrain.studies.rating.compare
    import polytrain.studies.rating.range
    import polytrain.studies.rating.reduced.reporting
    import polytrain.studies.rating.sensitivity  # noqa: F401
    from polytrain.notices import Code

    return dict(sorted(Code.meanings.items()))


def _print_list(entries: dict[str, str]) -> None:
    width = max(map(len, entries)) + 4
    for key, text in entries.items():
        print(textwrap.fill(text, 100, initial_indent=f"  {key}".ljust(width), subsequent_indent=" " * width))
