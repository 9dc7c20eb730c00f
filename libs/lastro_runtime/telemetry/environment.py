"""Reads the OTEL_* variables as their specification says: in any case, and ignoring what is not understood.

The Python SDK raises on many such values, some of them as it is imported.
"""

import logging
import re
from collections.abc import Callable, Collection, MutableMapping
from importlib.metadata import entry_points

log = logging.getLogger(__name__)

READ_ON_IMPORT = "OTEL_PYTHON_"  # begins the names that take effect before the logs are set up

_Tidy = Callable[[str], tuple[str, list[str]]]  # from a value to what is kept of it, and what is dropped


def tidy(environment: MutableMapping[str, str], prefix: str = "OTEL_") -> None:
    """Put each value in the form that the SDK takes. One that it cannot take is dropped, with a warning."""
    for name, given in [item for item in environment.items() if item[0].startswith(prefix)]:
        if tidied := next((one for pattern, one in _KINDS.items() if re.fullmatch(f"OTEL_({pattern})", name)), None):
            kept, dropped = tidied(given.strip().lower()) if given.strip() else ("", [])
            for value in dropped:
                log.warning("%s: %r is not supported, and is ignored", name, value)
            if kept:
                environment[name] = kept
            else:
                del environment[name]


def _one(is_known: Callable[[str], object]) -> _Tidy:
    return lambda value: (value, []) if is_known(value) else ("", [value])


def _some(known: Callable[[], Collection[str]]) -> _Tidy:
    def tidied(value: str) -> tuple[str, list[str]]:
        names, allowed = value.replace(",", " ").split(), {*known(), "none"}
        return ",".join(one for one in names if one in allowed), [one for one in names if one not in allowed]

    return tidied


def _installed(kind: str) -> Callable[[], Collection[str]]:
    return lambda: entry_points(group=f"opentelemetry_{kind}").names


_KINDS: dict[str, _Tidy] = {
    "SDK_DISABLED|.*_INSECURE": _one({"true", "false"}.__contains__),
    "PROPAGATORS": _some(_installed("propagator")),
    "(TRACES|METRICS)_EXPORTER": _some(lambda: ("otlp", "console")),
    "EXPORTER_OTLP_(.*_)?PROTOCOL": _one({"grpc", "http/protobuf"}.__contains__),
    # No compression is the default, and the gRPC exporter does not know it by name.
    "EXPORTER_OTLP_(.*_)?COMPRESSION": lambda value: ("", []) if value == "none" else _one("gzip".__eq__)(value),
    "TRACES_SAMPLER": _one(lambda value: value in _installed("traces_sampler")()),
    "PYTHON_(TRACER|METER|LOGGER)_PROVIDER": lambda value: ("", [value]),  # Lastro builds its own
    "BSP_.*|METRIC_EXPORT_.*": _one(re.compile("0*[1-9][0-9]{0,8}").fullmatch),
    ".*_(LIMIT|TIMEOUT)": _one(re.compile("[0-9]{1,9}").fullmatch),
}
