import json
import tarfile
from pathlib import Path

import pytest

from tests.releases.snapshot import what_users_see
from tests.support.system import ROOT, System


@pytest.mark.parametrize(
    "archive", sorted(Path(__file__).parent.glob("*/data.tar.xz")), ids=lambda path: path.parent.name
)
def test_a_released_versions_data_opens_whole_and_carries_on(archive, tmp_path):
    with tarfile.open(archive) as files:
        files.extractall(tmp_path, filter="data")

    with System(tmp_path) as system:
        assert what_users_see(system) == json.loads((tmp_path / "seen.json").read_text())
        for command in (("send", ROOT / "examples"), ("day", "advance"), ("audit",)):
            done = system.cli(*command)
            assert done.returncode == 0, done.stdout[-3000:] + done.stderr
