"""The older XML that the Selic manuals print."""

from tests.support.messages import accepted, bounced
from tests.support.selic import CLEARING, DEALER, OTHER_SETTLER, WEDNESDAY


def old(root, **fields):
    return f"<{root}>{''.join(f'<{tag}>{value}</{tag}>' for tag, value in fields.items())}</{root}>"


def priced(**more):
    return {"IdentdTitSEL": 100000, "DtVenc": 20020223, "PU": "900,00000000", **more}


def old_repo(sender, number, seller, buyer, side, **changes):
    head = {"CodMsg": "SEL1054", "NumCtrlIF": number, "ISPBIF": sender, "TpCompr": "01", "NumOpSEL": number}
    head |= {"DtOp": 20010223, "DtOpRet": 20010228, "CtCed": seller, "CtCes": buyer, "TpDeb_Cred": side}
    terms = priced(PURet="901,0", QtdTit=1000, VlrFinanc="900000,00", VlrFinancRet="901000,00", ChASEL="")
    fields = head | {"IFLiqdantCed": "", "IFLiqdantCes": ""} | terms | {"DtMovto": 20010223}
    return old("SELReqOperacaoCompromissada", **fields | changes)


def test_a_command_matches_one_in_the_catalogues_form_and_is_answered_in_kind_throughout(wire):
    seller, buyer = wire.bank(), wire.bank()
    terms = wire.repo(seller.own, buyer.own, WEDNESDAY)
    document = old_repo(seller.ispb, terms["NumOpSEL"], seller.own, buyer.own, "D")

    first = accepted(wire.system.post(document))
    assert accepted(wire.command("SEL1054", "C", terms))["SitOpSEL"] == "ATU"

    later = wire.system.delivered(seller.ispb, "SEL1054R1", SitOpSEL="ATU")
    assert first.element.tag == later.element.tag == "SELReqOperacaoCompromissadaRespReq"
    assert (first["SitOpSEL"], first["DtMovto"], len(first["DtHrSit"])) == ("LAN", "20010223", 14)
    assert wire.system.post(document).xml == first.xml
    assert bounced(wire.system.post(document.replace("901,0<", "902,0<"))) == "EGEN0011"


def test_faults_are_marked_on_the_dialects_own_tags(wire):
    seller = wire.bank()

    def errors(**changes):
        return wire.system.post(old_repo(DEALER.ispb, wire.number(), seller.own, DEALER.own, "C", **changes)).errors

    assert errors(PU="900.00", DtOp="2001-02-23") == {"DtOp": "EGEN0079", "PU": "EGEN0079"}
    assert errors(DtMovto=20010222) == {"DtMovto": "EGEN1010"}
    assert list(errors(IFLiqdantCes=DEALER.ispb, IFLiqdantCed=OTHER_SETTLER.ispb)) == ["IFLiqdantCes"]
    assert errors(IFLiqdantCes=OTHER_SETTLER.own) == {}


def test_a_transfer_and_a_migration_are_answered_under_their_manuals_roots(wire):
    bank, other = wire.bank(), wire.bank()
    head = {"CodMsg": "SEL1023", "NumCtrlIF": "T", "ISPBIF": bank.ispb, "TpTransfLDL": "03", "NumOpSEL": wire.number()}
    terms = priced(QtdTit=1, VlrFinanc="900,00", DtMovto=20010223)
    transfer = old("SELReqTransfLDL", **head, CtCed=bank.own, CtCes=bank.deposit, TpDeb_Cred="D", **terms)
    head = {"CodMsg": "SEL1031", "NumCtrlIF": "M", "ISPBIF": CLEARING, "CodOpSEL": 1054, "NumOpSEL": wire.number()}
    head |= {"DtOpRet": 20010228, "DtOpOr": 20010223, "CtCed": bank.own, "CtCes": other.own}
    terms = priced(PURet=901, QtdTit=1, VlrFinanc=900, VlrFinancRet=901, DtMovto=20010223)
    migration = old("SELReqMigracaoRetornoOperacaoCompromissada", **head, **terms)

    assert [accepted(wire.system.post(document)).element.tag for document in (transfer, migration)] == [
        "SELReqTransfsLDLRespReq",
        "SELReqMigracaoRetornoOperacaoCompromissadaRespReq",
    ]
