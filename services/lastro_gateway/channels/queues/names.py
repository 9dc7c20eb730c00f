"""The addresses of a participant's queues."""

from collections.abc import Sequence

from lastro_market.failures import StartupError
from lastro_market.participants import CENTRAL_BANK

REQUESTS, REPLIES, ERRORS, NOTICES = "requests", "replies", "errors", "notices"
_ISPB = "{ispb}"
_USUAL = {
    REQUESTS: [f"QL.REQ.{_ISPB}.{CENTRAL_BANK}.01"],
    REPLIES: [f"QL.RSP.{CENTRAL_BANK}.{_ISPB}.01"],
    NOTICES: [f"QL.REQ.{CENTRAL_BANK}.{_ISPB}.01"],
}


class Names:
    """Each of `given` is KIND=ADDRESS. Requests may come on several queues. GEN0004s, the errors, go with replies."""

    def __init__(self, given: Sequence[str] = ()) -> None:
        chosen: dict[str, list[str]] = {}
        for one in given:
            kind, _, address = one.partition("=")
            if kind not in (*_USUAL, ERRORS) or _ISPB not in address:
                kinds, example = f"{REQUESTS}, {REPLIES}, {ERRORS} or {NOTICES}", f"{REPLIES}={_USUAL[REPLIES][0]}"
                raise StartupError(
                    f"--queue-name {one}: expected {kinds}, and an address with {_ISPB}, as in {example}"
                )
            if kind in chosen and kind != REQUESTS:
                raise StartupError(f"--queue-name {one}: {kind} can go to only one queue")
            chosen[kind] = list(dict.fromkeys([*chosen.get(kind, ()), address]))
        self._forms = _USUAL | chosen
        self._forms.setdefault(ERRORS, self._forms[REPLIES])
        if any(self._forms[kind][0] in self._forms[REQUESTS] for kind in (REPLIES, ERRORS, NOTICES)):
            raise StartupError("--queue-name: Lastro would read its own messages from the queue of requests")

    def of(self, kind: str, ispb: str) -> list[str]:
        return [form.replace(_ISPB, ispb) for form in self._forms[kind]]
