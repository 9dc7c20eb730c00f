"""Every reader of outside input, each with a valid sample. Any input must give a result or a refusal."""

import gzip
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache, partial
from unittest.mock import MagicMock

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.bmf import layouts, records
from lastro.bmf.fixed_width import Alpha, Day
from lastro.bmf.mistakes import BadFile
from lastro.bmf.sheets import SHEETS, read_sheet
from lastro.cli import ptax
from lastro_gateway import markets
from lastro_gateway.desk.intake.admission import Admission, Admitted
from lastro_gateway.desk.outgoing import refusals
from lastro_market.refusal import Refusal
from lastro_rsfn import parsing
from lastro_rsfn.security import compression, explaining
from lastro_rsfn.security.opening import open_message
from lastro_rsfn.security.sealing import seal_message
from lastro_world import World, demo_world_text
from tests.support.certificates import certificate
from tests.support.system import ROOT

EXAMPLES = ROOT / "examples"
DIALECT = b"""<SELReqTransfLDL><CodMsg>SEL1023</CodMsg><NumCtrlIF>X</NumCtrlIF><ISPBIF>11111111</ISPBIF>
<TpTransfLDL>03</TpTransfLDL><NumOpSEL>1</NumOpSEL><CtCed>111100001</CtCed><CtCes>111181901</CtCes>
<TpDeb_Cred>D</TpDeb_Cred><PU>900,5</PU><QtdTit>1</QtdTit><ChASEL/><DtMovto>20010223</DtMovto></SELReqTransfLDL>"""


@cache
def _admission():
    world = World.parse(demo_world_text())
    return Admission(world, markets.routes(MagicMock(world=world)))


def read_message(content):
    """Whether it was read. A message is also sent back as an E reply, which has to be well-formed."""
    message = _admission().admit(content)
    if isinstance(message, Admitted):
        parsing.parse(refusals.error_reply(message, [pb.Fault(code="EGEN0079", tag="CodMsg")])[1])
    return isinstance(message, Admitted)


def read_sealed(content):
    known = {one.serial: one for one in (certificate("bank"), certificate("central"))}.get
    opened = open_message(content, known, known)
    return bool(opened.header and explaining.explain(opened.header)) and not opened.faults


def _sealed(version, treatment):
    xml = (EXAMPLES / "fx/1-contract.xml").read_text("utf-8")
    return seal_message(xml, certificate("bank"), certificate("central"), version, treatment)


def _file_reader(read, refusal=BadFile):
    def was_read(content):
        with suppress(refusal):
            return not getattr(read(content), "faults", ())
        return False

    return was_read


read_compressed = _file_reader(partial(compression.expand, most=2**16), Refusal)  # no damage gets past a signature


def _record(layout):
    def value(field):
        if isinstance(field, Alpha):
            return {"person": "F", "commodity": "DOL", "market": "2"}.get(
                field.name, "C" if "side" in field.name else ""
            )
        return date(2004, 10, 1) if isinstance(field, Day) else Decimal(1)

    return (layout.write({field.name: value(field) for field in layout.fields}) + "\n").encode("latin-1")


def _sheet(name):
    return _file_reader(partial(read_sheet, SHEETS[name]))


SAMPLES = [
    (read_message, DIALECT),
    *((read_sealed, _sealed(version, treatment)) for version in (2, 3) for treatment in (0, 8)),
    *((read_compressed, compress(DIALECT)) for compress in (compression.compress, gzip.compress)),
    *((read_message, path.read_bytes()) for path in sorted(EXAMPLES.rglob("*.xml"))),
    (read_message, (EXAMPLES / "fx/1-contract.xml").read_text("utf-8").encode("utf-16-be")),
    *((_sheet(path.stem.partition("-")[2]), path.read_bytes()) for path in sorted(EXAMPLES.glob("guarantees/*.csv"))),
    (_file_reader(ptax.read, ptax.PtaxError), (EXAMPLES / "rates/ptax.csv").read_bytes()),
    (_file_reader(layouts.STATEMENT.read), _record(layouts.STATEMENT)),
    (_file_reader(records.read_positions), _record(layouts.POSITIONS)),
    (_file_reader(partial(records.read_accounts, layouts.CONTAS, member=258)), _record(layouts.CONTAS)),
]
