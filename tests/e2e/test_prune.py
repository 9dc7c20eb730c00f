import json

import pytest

from lastro import Refused
from tests.support.fx import Bank, fx_world
from tests.support.messages import accepted, bounced
from tests.support.system import System

SECOND_DAY = "2011-10-04"


def test_pruning_frees_old_traffic_and_repeats_nothing(tmp_path):
    with System(tmp_path, fx_world(), "2011-10-03") as system, system.client() as client:
        bank = Bank(system)
        old = [bank.write("CAM0021", **bank.terms()), bank.write("CAM0021", **bank.terms(VlrMN="1.00"))]
        old.append(system.write("GEN0001", bank.ispb, MsgECO="no date in it"))
        contract, _, _ = map(system.post, old)
        bounced(system.post(old[0][:-3]))
        assert system.http("/rsfn", old[1].replace(">CAM0021<", ">CAM0021E<").encode())[0] == 202
        file = system.send("GEN0012", bank.ispb, TpTransm="E", NUOpOr=contract["NUOp"])["IdentdArq"]
        direct = {"request_id": "own", "bank": bank.ispb, "contract": contract["RegOpCaml"], "amount": "1.00"}
        client.call("ContractService/WriteOffAmount", **direct, event_date=system.today)
        system.advance(SECOND_DAY)
        new = bank.write("CAM0021", **bank.terms())
        kept = accepted(system.post(new))
        position = bank.send("CAM0050")["VlrPosMoeda"]

        assert "cannot be after the business day" in system.cli("prune", "--before", "2011-10-05").stderr
        pruned, again = (json.loads(system.cli("prune", "--before", SECOND_DAY, "--json").stdout) for _ in range(2))

        assert pruned == {"received": 6, "sent": 5, "files": 1, "answers": 3}
        assert set(again.values()) == {0}
        assert [one.code for one in system.outbox(bank.ispb)] == ["CAM0021R1", "CAM0050R1"]
        assert len(client.call("TrafficService/ListReceived").all("messages")) == 2
        assert system.http(f"/rsfn/files/{bank.ispb}/{file}")[0] == 404
        assert [bounced(system.post(document)) for document in old] == ["EGEN0011"] * 3
        with pytest.raises(Refused, match="pruned"):
            client.call("ContractService/WriteOffAmount", **direct, event_date="2011-10-03")
        back_dated = bank.terms(DtEvtCAM="2011-10-03", NumCtrlIF=contract["NumCtrlIF"])
        assert bank.send("CAM0021", **back_dated).errors == {"NumCtrlIF": "ECAM0515"}
        assert system.post(new).xml == kept.xml
        assert bank.send("CAM0050")["VlrPosMoeda"] == position
        accepted(bank.settle(contract["RegOpCaml"], 1))
        audit = system.cli("audit")
        assert audit.returncode == 0, audit.stdout
