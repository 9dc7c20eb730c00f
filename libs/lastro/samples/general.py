"""Samples of the GEN messages."""

from lastro.samples.scene import Builder, Scene
from lastro_rsfn.layout import Fields


def _copy(scene: Scene) -> Fields:
    nuops = (message["NUOp"] for message in scene.past.messages(scene.sender) if "NUOp" in message)
    stand_in = f"{scene.sender}{scene.today:%Y%m%d}0000001"
    return {"TpTransm": "U", "NUOpOr": scene.first(nuops, stand_in, f"{scene.sender} was sent nothing yet", "NUOpOr")}


BUILDERS: dict[str, Builder] = {
    "GEN0001": lambda scene: {"MsgECO": "Is anyone there?"},
    "GEN0003": lambda scene: {},
    "GEN0012": _copy,
}
