"""Operating costs, and the transfers of money that bear CPMF (items 10 to 12)."""

from lastro_guarantees.domain import futures
from lastro_guarantees.domain.entries import CciFunding, Cost, CostType, Remittance
from lastro_guarantees.domain.lines import Flow, Postings, Row, TaxCase
from lastro_guarantees.domain.market import Market, is_future_by_nature
from lastro_guarantees.domain.positions import Sheet

_FLOWS: dict[CostType | None, Flow] = {
    CostType.BROKERAGE: Flow.BROKERAGE,
    CostType.EXCHANGE_FEE: Flow.EXCHANGE_FEE,
    CostType.PERMANENCE_FEE: Flow.PERMANENCE_FEE,
    CostType.CUSTODY_FEE: Flow.CUSTODY_FEE,
}


def charge(sheet: Sheet, cost: Cost) -> None:
    """A cost of the day before goes to the complementary map (item 12)."""
    flow, late = _FLOWS.get(cost.cost_type, Flow.OTHER_COST), (cost.trade_date or sheet.day) < sheet.day
    sheet.post(flow, _row_of(sheet, cost), -cost.amount, cost.commodity, late=late)


def _row_of(sheet: Sheet, cost: Cost) -> Row:
    """Only new OTC contracts and accounts that live in the CCI pay their costs there (item 10)."""
    if (cost.opened_on or cost.market is Market.FORWARD) and not is_future_by_nature(cost.commodity):
        opened_on = cost.opened_on or cost.trade_date or sheet.day
        return Row.CCI_COSTS if opened_on >= sheet.law.cci_from else Row.CCD_TAXABLE_COSTS
    commodity = sheet.trading.commodities.get(cost.commodity)
    if commodity is None or not commodity.is_index:
        return Row.CCD_TAXABLE_COSTS
    return Row.CCI_COSTS if futures.row_of(sheet, commodity) is Row.MINI_CCI else Row.CCD_EXEMPT_COSTS


def fund_cci(postings: Postings, funding: CciFunding) -> None:
    """Whatever goes from the CCD to the CCI pays CPMF (item 12)."""
    postings.withhold(TaxCase.CCI_FUNDING, funding.amount)


def remit(postings: Postings, remittance: Remittance) -> None:
    """A foreign investor's funds pay CPMF coming in and going out, unless they are for equities (item 11)."""
    if not remittance.equities:
        postings.withhold(TaxCase.REMITTANCE, abs(remittance.amount))
