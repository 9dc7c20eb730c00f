"""CAM0057."""

from collections.abc import AsyncIterator, Iterator
from dataclasses import replace

from lastro.api.position.v1 import performance_pb2 as pb
from lastro.api.position.v1 import performance_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Coded, Each
from lastro_gateway.markets.cambio import codes
from lastro_gateway.markets.cambio.answers import Answers
from lastro_market.errors.cambio import Reason
from lastro_market.refusal import Refusal
from lastro_rsfn.layout import Fields
from lastro_rsfn.layouts.cambio_queries import CAM0057, CAM0057R1
from lastro_runtime.service import Runtime

_TYPE = Coded("type", codes.CONTRACT_TYPES)
_QUERY = Binding(
    pb.GetExporterPerformanceRequest,
    {
        "AnoMesIni": "first_month",
        "AnoMesFim": "last_month",
        "TpDesemphCaml": Coded("by_month_of_contracting", codes.BY_MONTH_OF_CONTRACTING),
        "TpContrtoCAM": _TYPE,
        "CNPJBaseCli": "cnpj_base",
        "CPFCli": "cpf",
    },
)
_TOTALS = Binding(
    pb.Totals,
    {
        "TpContrtoCAM": _TYPE,
        "TpLiquidCAM": Coded("forward", codes.FORWARD),
        "CtFatoNatu": "fact",
        "CodPagdr_RecbdrExtrNatu": "foreign_party",
        "CodGrpNatu": "group",
        "VlrTotContrd": "contracted",
        "VlrTotLiqdd": "settled",
        "VlrTotCancel": "cancelled",
        "VlrTotBaixd": "written_off",
        "VlrTotACC": "advanced",
    },
)
_MONTH = Binding(pb.Month, {"AnoMesComptc": "month", "TpContrtoCAM": Each("totals", _TOTALS)})
_CLIENT_TAGS = {"J": "CNPJBaseCli", "F": "CPFCli"}


class Performance:
    def __init__(self, runtime: Runtime, answers: Answers) -> None:
        self._performance = performance_pb2_grpc.PerformanceServiceStub(runtime.peer("position").channel)
        self._answers = answers

    def routes(self) -> Iterator[Route]:
        yield Route(CAM0057, self._query, _QUERY)

    async def _query(self, request: Request) -> list[Outgoing]:
        return await self._answers.answer(request, CAM0057R1, "AnoMesComptc", self._months(request.fields))

    async def _months(self, fields: Fields) -> AsyncIterator[Fields]:
        query = _QUERY.to_message(_as_in_the_catalogue(fields), by_account=True)
        try:
            response = await self._performance.GetExporterPerformance(query)
        except Refusal as refusal:
            renamed = dict.fromkeys(("cnpj_base", "cpf"), "CNPJ_CPFCli") if "CNPJ_CPFCli" in fields else {}
            raise Refusal.of(
                replace(one, field=renamed.get(one.field, one.field)) for one in refusal.violations
            ) from None
        for month in response.months:
            if month.totals:  # the layout has no room for an empty month
                yield _MONTH.to_fields(month)


def _as_in_the_catalogue(fields: Fields) -> Fields:
    """The manual names the client by TpPessoaCli and CNPJ_CPFCli, and the catalogue by one of two tags."""
    tag = _CLIENT_TAGS.get(fields.get("TpPessoaCli", ""))
    if "CNPJ_CPFCli" in fields:
        if tag is None:
            raise Refusal(Reason.BAD_CLIENT, "CNPJ_CPFCli", "TpPessoaCli must say which it is")
        return fields | {tag: fields["CNPJ_CPFCli"]}
    if tag and tag not in fields:
        raise Refusal(Reason.BAD_CLIENT, "TpPessoaCli")
    return fields
