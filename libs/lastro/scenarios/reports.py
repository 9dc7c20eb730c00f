"""What was played, for people, for programs and for CI."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from lastro.scenarios.model import Scenario
from lastro.scenarios.playing import Played
from lastro_market.wording import counted

_MARKS = {"passed": "ok", "failed": "FAILED", "skipped": "skipped"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Result:
    scenario: Scenario
    steps: Sequence[Played]

    @property
    def passed(self) -> bool:
        return all(played.outcome == "passed" for played in self.steps)


def heading(scenario: Scenario) -> str:
    return scenario.name if scenario.title == scenario.name else f"{scenario.name}: {scenario.title}"


def lines_of(played: Played) -> Iterator[str]:
    got = f"  [{played.got}]" if played.got else ""
    yield f"  {_MARKS[played.outcome]:7} {played.step.number:2}. {played.step.name}{got}"
    for problem in (*played.problems, *([f"NUOp {played.nuop}"] if played.problems and played.nuop else [])):
        yield f"{'':14}{problem}"


def summary(results: Sequence[Result]) -> str:
    failed = [result.scenario.name for result in results if not result.passed]
    passed = f"{len(results) - len(failed)} of {counted(len(results), 'scenario')} passed"
    return f"{passed}; failed: {', '.join(failed)}." if failed else f"{passed}."


def as_json(results: Sequence[Result]) -> dict[str, object]:
    def step(played: Played) -> dict[str, object]:
        facts = {name: getattr(played, name) for name in ("outcome", "got", "nuop", "problems")}
        return {"number": played.step.number, "name": played.step.name, **facts, "seconds": round(played.seconds, 3)}

    def scenario(result: Result) -> dict[str, object]:
        facts = {"name": result.scenario.name, "title": result.scenario.title, "file": str(result.scenario.path)}
        return {**facts, "passed": result.passed, "steps": list(map(step, result.steps))}

    return {"passed": all(result.passed for result in results), "scenarios": list(map(scenario, results))}


def as_junit(results: Sequence[Result]) -> str:
    """A test suite for each scenario, and a test case for each step."""
    root = Element("testsuites", _totals([played for result in results for played in result.steps]), name="lastro")
    for result in results:
        name, file = result.scenario.name, str(result.scenario.path)
        suite = SubElement(root, "testsuite", _totals(result.steps), name=name, file=file)
        for played in result.steps:
            title = f"{played.step.number}. {played.step.name}"
            case = SubElement(suite, "testcase", classname=name, name=title, time=f"{played.seconds:.3f}")
            if played.outcome == "failed":
                SubElement(case, "failure", message=played.problems[0]).text = "\n".join(lines_of(played))
            elif played.outcome == "skipped":
                SubElement(case, "skipped", message="an earlier step failed")
    ElementTree.indent(root)
    text = _NOT_IN_XML.sub("?", ElementTree.tostring(root, encoding="unicode"))
    return '<?xml version="1.0"?>\n' + text.encode("ascii", "xmlcharrefreplace").decode()


def _totals(steps: Sequence[Played]) -> dict[str, str]:
    count = Counter(played.outcome for played in steps)
    totals = {"tests": len(steps), "failures": count["failed"], "errors": 0, "skipped": count["skipped"]}
    return {name: str(total) for name, total in totals.items()} | {"time": f"{sum(one.seconds for one in steps):.3f}"}
