"""Records the current version's API and a data folder that it wrote: `make snapshot`."""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from importlib.metadata import version
from pathlib import Path

from tests.support.system import BIN, ROOT, System

FIRST_DAY = "2011-10-03"  # the examples' own, so that they are sent as they are
PARTICIPANTS = ("11111111", "22222222", "33333333", "54641030")
CLIENT = "258-388-1"


def documents_sent_to(ispb, system):
    """Not held to their schemas, which releases up to 0.2.0 did not always meet."""
    documents = []
    while page := json.loads(system.http(f"/rsfn/outbox/{ispb}?after={len(documents)}")[1])["messages"]:
        documents += [one["xml"] for one in page]
    return documents


def what_users_see(system):
    """Everything that must read the same in a later version."""
    summary = json.loads(system.cli("guarantees", "summary", CLIENT, "--date", FIRST_DAY, "--json").stdout)
    return {
        "day": system.today,
        "outboxes": {ispb: documents_sent_to(ispb, system) for ispb in PARTICIPANTS},
        "summary": [summary["ccd"]["total"], summary["cci"]["total"], summary["cpmf"]],
    }


def main():
    release, folder = Path(__file__).with_name(version("lastro")), Path(tempfile.mkdtemp())
    if release.exists():
        sys.exit(f"{release.relative_to(ROOT)} exists; raise the version in pyproject.toml first")
    with System(folder, date=FIRST_DAY) as system:
        commands = [("send", ROOT / "examples"), ("rates", "import", ROOT / "examples/rates/ptax.csv")]
        for file in sorted(ROOT.glob("examples/guarantees/*.csv")):
            commands.append(("guarantees", "import", file.stem.partition("-")[2], file))
        for command in (*commands, ("day", "advance"), ("audit",)):
            done = system.cli(*command)
            assert done.returncode == 0, done.stdout + done.stderr
        system.today = system.cli("day", "show").stdout.strip()
        (folder / "seen.json").write_text(json.dumps(what_users_see(system)))
    release.mkdir()
    with tarfile.open(release / "data.tar.xz", "w:xz") as archive:
        for path in (folder / "seen.json", folder / "data/origin.json", *sorted(folder.glob("data/*.sqlite*"))):
            archive.add(
                path, path.relative_to(folder), filter=lambda info: info.replace(uname="", gname="", deep=False)
            )
    subprocess.run(
        [BIN / "buf", "build", "--exclude-source-info", "-o", release / "api.binpb.gz"], cwd=ROOT, check=True
    )
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
