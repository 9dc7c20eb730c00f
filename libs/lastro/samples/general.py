"""Samples of the GEN messages, and of the query of the hours."""

from lastro.samples.scene import Builder, Scene
from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn.layout import Fields


def _copy(scene: Scene) -> Fields:
    nuops = (message["NUOp"] for message in scene.past.messages(scene.sender) if "NUOp" in message)
    stand_in = f"{scene.sender}{scene.today:%Y%m%d}0000001"
    return {"TpTransm": "U", "NUOpOr": scene.first(nuops, stand_in, f"{scene.sender} was sent nothing yet", "NUOpOr")}


def _activation(scene: Scene) -> Fields:
    gap = "it needs the serial of a certificate in --rsfn-certs, and `lastro seal`"
    return {"CodCertifrAtv": "1", "CertifAtv": scene.first(iter(()), "0" * 32, gap, "CertifAtv")}


BUILDERS: dict[str, Builder] = {
    "GEN0001": lambda scene: {"MsgECO": "Is anyone there?"},
    "GEN0003": lambda scene: {},
    "GEN0006": _activation,
    "GEN0008": lambda scene: {"ISPBIFCertif": CENTRAL_BANK},
    "GEN0012": _copy,
    "STR0001": lambda scene: {"DtRef": scene.today},
}
