"""The values that Lastro takes, where they are fewer than the tag's type allows. Any other gets an E reply.

The central bank's dictionary of domains is not at hand. The lists are the manuals' where they give one, and otherwise
ours: docs/decisions.md says what each value means.
"""

from functools import cache

from lastro_market import formats, fx, selic
from lastro_market.formats import Format, OneOf
from lastro_market.formats.xsd import Numeric
from lastro_rsfn.tags import TYPES

_LISTS = {
    "CodMotvVinc": "1 2 3 4 5",
    "IndrActe": "S N",
    "NivelPref": "B C D",
    "SitCons": "1 2 3 5 6",
    "SitIncorpcCAM": "A R",
    "TpCompr": "01 03 05",
    "TpDeb_Cred": "D C",
    "TpEvtCAM": "1 2 3 4 5 6 7 8 9 10",
    "TpIncorpcCAM": "T P",
    "TpLei": "01 02",
    "TpLim": "01 02",
    "TpLiquidRDE": "1 2 3",
    "TpManut": "I A E",
    "TpOpCAM": "C V",
    "TpPessoaCli": "F J",
    "TpRet": "M S X",
    "TpRetCompr": "01",
    "TpTransfLDL": "03",
    "TpTransm": "U M E A",
}
# By the name of their type.
_NARROWED = {
    one.name: one
    for one in (formats.CURRENCY, formats.COUNTRY, fx.RDE_NUMBER, fx.RDE_EVENT_TYPE, selic.SECURITY_CODE, selic.ISIN)
}
_NEVER_NEGATIVE = {"Percentual", "PU", "Qtd", "QtdTit", "TaxaCambio", "Valor"}
_NEVER_NEGATIVE |= {"CodCademp", "CtSEL", "NumSeqCAM", "OpSEL", "RegOpCaml", "TpRelcVinc"}


@cache
def format_of(tag: str, listed: str | None = None) -> Format:
    """The tag's official type, narrowed to what Lastro takes. `listed` has the values, if not the usual ones."""
    type_ = TYPES[tag]
    if values := _LISTS.get(tag) if listed is None else listed:
        return type_.within(OneOf(*values.split()))
    if isinstance(type_, Numeric) and type_.name in _NEVER_NEGATIVE and not tag.startswith("Sld"):  # a balance
        return type_.unsigned()
    return _NARROWED.get(type_.name, type_)
