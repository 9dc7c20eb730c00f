"""The other words for a column and for its values: the circular's own, the exchange's, and those of a broker's desk."""

import difflib
import re
from collections.abc import Collection, Iterable, Sequence
from functools import cache, lru_cache

from lastro.bmf.cells import folded, shown
from lastro.bmf.mistakes import BadFile, FileFault

_UNIT = re.compile(r"\s*\((em )?(R\$|BRL|reais|pontos|points)\)", re.IGNORECASE)
_ACCOUNT = re.compile(r"^(?:conta|cta)\b[^()]*\((CC[DI])\)", re.IGNORECASE)  # its initials stand for the whole name
_LINKING_WORDS = re.compile(r"\b((d[aeo]s?|por|para|em|sobre)\s|[ps]/)", re.IGNORECASE)

_HEADINGS = {
    "client": "Cliente, Código do cliente, Cód. cliente",
    "member": "Membro de Compensação, Código do Membro de Compensação, Código do MC",
    "broker": "Corretora, Código da Corretora, Código do negociador",
    "market": "Mercado, Código do mercado, Tipo de mercado",
    "commodity": "Mercadoria, Código da mercadoria",
    "series": "Série, Vencimento/série",
    "ticker": "Código de negociação",
    "side": "Lado, Natureza, C/V, Compra/venda, Tipo de operação",
    "quantity": "Quantidade, Qtd, Qtde, Quantidade de contratos",
    "bought": "Quantidade de contratos comprados, Quantidade comprada, Qtd. compra",
    "sold": "Quantidade de contratos vendidos, Quantidade vendida, Qtd. venda",
    "price": "Preço, Preço de ajuste, Preço de ajuste atual, Ajuste atual",
    "trade_number": "trade_id, trade_no, Número do negócio, Nº do negócio, Núm. negócio",
    "trading_day": "Data do pregão",
    "previous": "Preço de ajuste anterior, Ajuste anterior, Preço anterior, Anterior",
    "adjustment": "Valor do ajuste por contrato, Ajuste por contrato",
    "variation": "Variação",
    "point_value": "Valor do ponto",
    "expires": "Vence, Vence hoje, Expira",
    "right": "Tipo de opção, Direito",
    "strike": "Preço de exercício",
    "future_series": "Série do futuro, Vencimento do futuro",
    "amount": "Valor, Valor do lançamento, Valor do lancto.",
    "debit_or_credit": "Tipo de lançamento, D/C, C/D, Débito/crédito",
    "movement": "Movimento, Movimentação, Movto.",
    "asset_type": "asset, Ativo, Tipo de ativo",
    "code": "Código, Papel, Código do ativo, Identificador do título",
    "maturity": "Vencimento, Data de vencimento, Dtvenc",
    "ccd": "Conta corrente, Cta. Cor., Cta. Corrente, Quantidade conta corrente, Saldo conta corrente, "
    "Conta corrente de depósito",
    "cci": "Conta investimento, Cta. Inv., Cta. Investimento, Quantidade conta investimento, Saldo conta investimento, "
    "Conta de investimentos, Conta corrente de depósito para investimento",
    "origin": "Origem, Conta de origem, Origem do recurso, Origem dos recursos",
    "direction": "Sentido",
    "acquired_on": "Data de aquisição, Aquisição, Data de compra",
    "opened_on": "Data de abertura, Abertura, Data de abertura da posição",
    "trade_date": "Data do pregão, Data do negócio",
    "cost_type": "Tipo de custo, Custo",
    "income_type": "Tipo de provento, Provento, Tipo de rendimento, Evento",
    "equities": "Ações",
    "cpr": "Código da CPR",
    "buyer": "Comprador",
    "profile": "Perfil",
    "cci_registered": "CCI cadastrada, Conta investimento cadastrada",
}
# These stand for a column only in a file that has no plainer heading for it.
_VAGUE = {
    "client": "Conta, Código da conta, Titular (MC/CO/CL)",
    "series": "Vencimento, Vct, Vencto",
    "side": "Operação",
    "quantity": "Contratos, Saldo total do ativo",
    "price": "Cotação, Cotação média, Prêmio, Preço unitário, PU",
    "trade_number": "number, trade, Negócio, Número",
    "cost_type": "Tipo",
    "right": "Tipo",
}
_VALUES = {
    "SIDE_BUY": "C, Compra",
    "SIDE_SELL": "V, Venda",
    "MARKET_SPOT": "1, Disponível, 1 - Disponível, À vista, Vista, Mercado à vista",
    "MARKET_FUTURE": "2, Futuro, 2 - Futuro, Futuros, Mercado futuro",
    "MARKET_OPTION_SPOT": "3, Opções sobre disponível, 3 - Opções sobre disponível, Opção sobre disponível",
    "MARKET_OPTION_FUTURE": "4, Opções sobre futuro, 4 - Opções sobre futuro, Opção sobre futuro",
    "MARKET_FORWARD": "5, Termo, 5 - Termo, A termo",
    "RIGHT_CALL": "Opção de compra, Compra",
    "RIGHT_PUT": "Opção de venda, Venda",
    "COST_TYPE_BROKERAGE": "Corretagem",
    "COST_TYPE_EXCHANGE_FEE": "Emolumentos, Taxa de emolumentos",
    "COST_TYPE_PERMANENCE_FEE": "Permanência, Taxa de permanência",
    "COST_TYPE_CUSTODY_FEE": "Custódia, Taxa de custódia",
    "COST_TYPE_OTHER": "Outro, Outros",
    "ASSET_TYPE_GOLD": "Ouro",
    "ASSET_TYPE_SHARES": "Ações, Ação",
    "ASSET_TYPE_CASH": "Dinheiro, Margem em dinheiro",
    "ASSET_TYPE_PRIVATE_BOND": "Título privado, Títulos privados, CDB",
    "ASSET_TYPE_FEDERAL_BOND": "Título público, Títulos públicos, Título público federal, Títulos públicos federais",
    "ASSET_TYPE_MINI_CASH": "Conta margem",
    "INCOME_TYPE_COUPON": "Juros, Cupom",
    "INCOME_TYPE_AMORTISATION": "Amortização",
    "INCOME_TYPE_REDEMPTION": "Resgate",
    "INCOME_TYPE_DIVIDEND": "Dividendo, Dividendos",
    "INCOME_TYPE_INTEREST_ON_EQUITY": "Juros sobre capital próprio, Juros sobre o capital próprio, JCP",
    "DIRECTION_DEPOSIT": "Depósito",
    "DIRECTION_WITHDRAWAL": "Retirada",
    "PROFILE_WITH_CCI": "Com conta investimento, Investidor com conta investimento",
    "PROFILE_WITHOUT_CCI": "Sem conta investimento, Investidor sem conta investimento",
    "PROFILE_FOREIGN": "Estrangeiro, Investidor estrangeiro",
    "D": "debit, Débito",
    "C": "credit, Crédito",
    "ccd": _HEADINGS["ccd"],
    "cci": _HEADINGS["cci"],
    # The movements.
    "deposit": "Depósito",
    "withdrawal": "Retirada",
    "specification": "Especificação, Qualificação",
    "valuation": "Avaliação, Valorização",
    "income": "Provento, Rendimento, Evento",
    "requirement": "Margem requerida, Margem",
    "forecast": "Previsão, Previsão de dinheiro",
    "transfer": "Transferência",
    "to_cci": "Transferência, Transferência para a CCI",
    "remittance": "Remessa",
    "enrolment": "Cadastro, Cadastramento",
    "custody": "Custódia",
    "sale": "Venda",
    "redemption": "Resgate, Antecipação",
}


def meaning_of(cell: str, values: tuple[str, ...], prefix: str = "") -> str:
    """Which of some values a cell names, in any of its words. Those of an enum are written without its prefix."""
    if (value := _meanings(values, prefix).get(_key(cell))) is None:
        *others, last = ("C", "V") if prefix == "SIDE_" else (_spelt(one, prefix) for one in values)
        raise ValueError(f"expected {', '.join(others)} or {last}, found {shown(cell)}")
    return value


class Headings:
    """The headings of one kind of sheet. Case, accents, punctuation, a unit and words such as "de" do not count."""

    def __init__(self, columns: Iterable[str]) -> None:
        columns = sorted(columns)  # where two share a heading, the first has it
        self._spellings = {name: one for one in reversed(columns) for name in (one, *_listed(_HEADINGS, one))}
        self._plain = {_key(name): one for name, one in self._spellings.items()}
        self._vague = {_key(name): one for one in columns for name in _listed(_VAGUE, one)}

    def count_in(self, row: Sequence[str]) -> int:
        return len({self._plain.get(key) or self._vague.get(key) for key in map(_key, row)} - {None})

    def places_in(self, row: Sequence[str], line: int) -> dict[str, int]:
        places, keys = dict[str, int](), list(map(_key, row))
        for place, key in enumerate(keys):
            if (column := self._plain.get(key)) and places.setdefault(column, place) != place:
                raise BadFile([FileFault(line, column, "the header has this column twice")])
        for place, key in enumerate(keys):
            if key in self._vague and key not in self._plain:
                places.setdefault(self._vague[key], place)
        return places

    def nearest(self, heading: str, taken: Collection[str]) -> str:
        """The known heading that is most like it, among those of the columns that the file lacks."""
        free = {_key(name): (name, one) for name, one in self._spellings.items() if one not in taken}
        if not (close := difflib.get_close_matches(_key(heading), free, n=1)):
            return ""
        name, column = free[close[0]]
        return name if name == column else f"{name} ({column})"


@cache
def _meanings(values: tuple[str, ...], prefix: str) -> dict[str, str]:
    return {_key(word): one for one in values for word in (_spelt(one, prefix), *_listed(_VALUES, one))}


def _spelt(value: str, prefix: str) -> str:
    return value.removeprefix(prefix).lower() if prefix else value


def _listed(table: dict[str, str], name: str) -> list[str]:
    return table[name].split(", ") if name in table else []


@lru_cache(maxsize=1024)
def _key(heading: str) -> str:
    return folded(_LINKING_WORDS.sub("", _UNIT.sub("", _ACCOUNT.sub(r"\1", heading[:200]))))
