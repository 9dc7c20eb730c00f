"""Coverage-guided fuzzing of the readers: `make fuzz`. The first byte of an input picks its reader."""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["lastro", "lastro_gateway", "lastro_market", "lastro_rsfn"]):
    from tests.fuzz.readers import SAMPLES


def one_input(data):
    if data:
        SAMPLES[data[0] % len(SAMPLES)][0](data[1:])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, (_, sample) in enumerate(SAMPLES):
            Path(corpus, str(number)).write_bytes(bytes([number]) + sample)
        atheris.Setup([*sys.argv, corpus], one_input)
        atheris.Fuzz()
