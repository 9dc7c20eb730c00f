"""`lastro explain`."""

import re
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli import completion
from lastro.cli.codes import known_code
from lastro.cli.common import AsJson, Port, fail
from lastro.cli.printing import print_json, print_table
from lastro.topology import DEFAULT_PORT
from lastro_market.official import is_own

if TYPE_CHECKING:
    from lastro_market.refusal import Rule


def register(app: typer.Typer) -> None:
    app.command()(explain)


def explain(
    code: Annotated[
        str | None,
        typer.Argument(
            metavar="[CODE|TAG]",
            autocompletion=completion.errors_and_messages,
            help="An error code (ECAM0519), a message code (CAM0021) or a tag (TpOpCAM). Without it, list the errors.",
        ),
    ] = None,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Say what an error code or a tag means, or show a message's layout."""
    from lastro.calling.errors import suggestion
    from lastro.cli import tags
    from lastro_market import errors
    from lastro_rsfn import served
    from lastro_rsfn.meanings import meanings

    rules, messages = errors.table(), served.names()
    if code is None:
        _list_errors(list(rules.values()), as_json=as_json)
        return
    if name := tags.known_name(code):
        tags.explain_tag(name, as_json=as_json)
        return
    if not re.search(r"\d\d", code):  # every code has digits
        fail(f"{code} is not a tag of a message that Lastro serves{suggestion(tags.name_in(code), meanings())}")
    asked, sent_as = code.strip().upper(), {rule: one.codes for rule, one in errors.official().items()}
    may_be_official = asked.startswith("E") and not (asked in rules and is_own(asked))
    chosen = _chosen_codes(port) if may_be_official else {}
    sent_as |= {rules[ours]: {sent} for ours, sent in chosen.items() if ours in rules}
    kind = "one of Lastro's error codes, nor one that it sends" if may_be_official else "a code that Lastro knows"
    code = known_code(code, set(rules).union(messages, *sent_as.values()), kind)
    if code in messages:
        _explain_message(code, messages[code], as_json=as_json)
    else:
        meant = [rule for rule in rules.values() if code in (rule.code, *sent_as.get(rule, ()))]
        _explain_error(code, meant, chosen, as_json=as_json)


def _chosen_codes(port: int) -> dict[str, str]:
    """What the running world's [[error_code]] sends for each rule."""
    from lastro.cli.running import running_system
    from lastro_world.tables.network import ErrorCode

    running = running_system(port)
    return {row.ours: row.official for row in running.world.rows(ErrorCode)} if running else {}


def _facts_of(rule: "Rule") -> dict[str, object]:
    from lastro_market import errors

    paired = errors.official().get(rule)
    return {
        "code": rule.code,
        "meaning": rule.meaning,
        "source": rule.source,
        "status": rule.status,
        "reason": rule.name,
        "official": paired and asdict(paired),
    }


def _list_errors(rules: list["Rule"], *, as_json: bool) -> None:
    from lastro_market import errors

    if as_json:
        print_json([_facts_of(rule) for rule in rules])
        return
    sent_as = {rule: one.code for rule, one in errors.official().items()}
    rows = ((rule.code, sent_as.get(rule, ""), rule.source, rule.meaning) for rule in rules)
    print_table(("Code", "Sent as", "Source", "Meaning"), rows)


def _explain_error(code: str, rules: list["Rule"], chosen: dict[str, str], *, as_json: bool) -> None:
    """Several rules may go out under one official code."""
    from lastro_market import errors

    if as_json:
        print_json({"code": code, "rules": [_facts_of(rule) for rule in rules]})
        return
    for rule in rules:
        usual = errors.official().get(rule, "no message breaks this rule")
        typer.secho(f"{code}: {rule.meaning}", bold=True)
        typer.echo(f"  source  {rule.source}")
        typer.echo(f"  rule    {rule.code}, " + ("Lastro's own code" if is_own(rule.code) else "an official code"))
        typer.echo(f"  sent as {f'{chosen[rule.code]} in the running world' if rule.code in chosen else usual}")
        typer.echo(f"  gRPC    {rule.status}, reason {rule.name}")


def _explain_message(code: str, name: str, *, as_json: bool) -> None:
    from lastro_rsfn import catalogue, served
    from lastro_rsfn.meanings import meanings
    from lastro_rsfn.outline import outline

    request, rows = served.REQUESTS.get(code), list(outline(served.layouts()[code.removesuffix("E")]))
    facts = {"sent_by": request.sent_by if request else "Lastro"}
    if request:
        facts |= {"sent_to": request.sent_to, "replies": ", ".join(request.replies)}
    facts |= {"DomSist": " or ".join(catalogue.domains(code)), "namespace": catalogue.namespace(code)}
    if code.endswith("E"):
        facts["content"] = "the request as it came, with CodErro on each offending tag"
    if as_json:
        fields = [asdict(row) | {"meaning": meanings()[row.name].words} for row in rows]
        print_json({"code": code, "name": name, **facts, "fields": fields})
        return
    typer.secho(f"{code}: {name}", bold=True)
    typer.echo("".join(f"  {label.replace('_', ' '):10} {value}\n" for label, value in facts.items()))
    print_table(
        ("Tag", "Occurs", "Format", "Instead of"),
        (("  " * row.depth + row.tag, row.occurs, row.format, ", ".join(row.excludes)) for row in rows),
    )
    typer.echo("\n`lastro explain TAG` says what a tag means, and its values.")
