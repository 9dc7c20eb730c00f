"""Holds the services' accounts of themselves against each other."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from lastro.api.runtime.v1.audit_pb2 import AuditResponse
from lastro.topology import DOMAIN_SERVICES

AUDITED = ("gateway", *DOMAIN_SERVICES)
AUDIT_SECONDS = 1800  # for each service


class CrossCheck:
    """Give it every response of every audited service's Audit call, and then ask for the problems."""

    def __init__(self) -> None:
        self.records: dict[str, int] = defaultdict(int)
        self.tallies: dict[tuple[str, str], dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        self._reported: list[str] = []

    def add(self, service: str, response: AuditResponse) -> None:
        self.records[service] += response.records
        self._reported += (f"{service}: {problem}" for problem in response.problems)
        for tally in response.tallies:
            self.tallies[tally.subject, tally.key][service] += Decimal(tally.amount)

    def problems(self) -> list[str]:
        return [*self._reported, *self._disagreements()]

    def _disagreements(self) -> Iterator[str]:
        for (subject, key), stated in self.tallies.items():
            if sum(stated.values()):
                sides = ", ".join(f"{service} has {abs(amount)}" for service, amount in stated.items())
                yield f"{subject} {key}: {sides}{', and no other service has any' if len(stated) == 1 else ''}"
