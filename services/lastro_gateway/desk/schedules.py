"""The systems' hours as messages give them, and GEN0021, which tells of a change."""

from collections.abc import Iterable
from datetime import date

from lastro_gateway.desk.outgoing import outboxes
from lastro_gateway.desk.routes import Outgoing
from lastro_market.hours import Schedule, System
from lastro_market.participants import CENTRAL_BANK, SELIC
from lastro_rsfn.layout import Fields
from lastro_rsfn.layouts import hours as layouts
from lastro_runtime.storage import Transaction
from lastro_world import World
from lastro_world.tables.hours import schedules_of

_CODES = {System.CAMBIO: "CAM01", System.SELIC: "SEL01", System.STR: "STR01"}  # our values of CodGrd
STANDARD = "P"  # TpHrio. Lastro has no exceptional schedules


def note_first_day(tx: Transaction, world: World) -> None:
    for system in schedules_of(world):
        tx.set_mark(_since(system), tx.today.toordinal())


def announce(tx: Transaction, schedule: Schedule, participants: Iterable[str]) -> None:
    """Tell everyone of hours that apply from today."""
    tx.set_mark(_since(schedule.system), tx.today.toordinal())
    provider = SELIC if schedule.system is System.SELIC else CENTRAL_BANK
    domain = "MES01" if schedule.system is System.CAMBIO else "SPB01"
    fields = {"ISPBPrestd": provider, "GrdHrio": [fields_of(schedule, tx.today)], "DtHrPrestd": tx.clock.timestamp()}
    fields |= dict.fromkeys(("DtRef", "DtMovto"), str(tx.today))
    for ispb in participants:
        outboxes.post(tx, Outgoing(ispb, layouts.GEN0021, fields, provider, domain=domain))


def in_force_since(tx: Transaction, system: System) -> date:
    return date.fromordinal(tx.mark(_since(system)))


def _since(system: System) -> str:
    """A mark."""
    return f"hours/{system}"


def fields_of(schedule: Schedule, day: date) -> Fields:
    times = {"DtHrAbert": schedule.opening(day).isoformat(), "DtHrFcht": schedule.closing(day).isoformat()}
    return {"CodGrd": _CODES[schedule.system], **times, "TpHrio": STANDARD}
