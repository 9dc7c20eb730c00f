"""The folder of certificates, and the commands that need no running system."""

import json
from datetime import UTC, date, datetime

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from typer.testing import CliRunner

from lastro import BadInput, Seals
from lastro.cli import application
from lastro_rsfn.security.certificates import BadCertificate, Certificate
from lastro_rsfn.security.keyring import Keyring
from tests.support.certificates import certificate, folder_with, pem
from tests.support.system import ROOT

CONTRACT = ROOT / "examples/fx/1-contract.xml"


@pytest.fixture
def certs(tmp_path):
    return folder_with(tmp_path / "rsfn", "00038166", "11111111")


def lastro(*words):
    return CliRunner().invoke(application(), list(map(str, words)))


def written(path, issuer="CN=x", serial=1, holder="11111111"):
    key, name = certificate(holder).key, x509.Name.from_rfc4514_string(issuer)
    years = [datetime(year, 6, 10, 12, tzinfo=UTC) for year in (2010, 2012)]
    made = x509.CertificateBuilder(name, name, key.public_key(), serial, *years).sign(key, hashes.SHA256())
    path.write_bytes(made.public_bytes(serialization.Encoding.PEM))
    return path


@pytest.mark.parametrize(
    ("issuer", "passes_for"), [("CN=x,OU=CSPB-4", [4]), ("CN=AC SOLUTI SPB", [7]), ("CN=x", [1, 2, 3, 4, 5, 6, 7])]
)
def test_the_issuer_names_the_authority(tmp_path, issuer, passes_for):
    found = Certificate(written(tmp_path / "a.pem", issuer))

    assert [number for number in range(10) if found.is_from(number)] == passes_for


def test_a_certificate_lapses_at_the_end_of_the_day_before_its_last(tmp_path):
    found = Certificate(written(tmp_path / "a.pem"))

    assert (found.has_lapsed(date(2012, 6, 9)), found.has_lapsed(date(2012, 6, 10))) == (False, True)


def test_a_folder_that_cannot_serve_says_which_file(certs):
    written(certs / "22222222.pem", serial=2**130)
    with pytest.raises(BadCertificate, match=r"22222222.pem: .* 16 bytes"):
        Keyring(certs)
    written(certs / "22222222.pem"), written(certs / "33333333.pem", holder="00038166")
    with pytest.raises(BadCertificate, match="the same serial"):
        Keyring(certs)
    (certs / "33333333.pem").write_text("nothing")
    with pytest.raises(BadCertificate, match=r"33333333.pem has no X.509"):
        Keyring(certs)


def test_a_file_saved_on_windows_reads_the_same(certs):
    (certs / "11111111.pem").write_bytes(b"\xef\xbb\xbf" + pem("11111111").replace(b"\n", b"\r\n"))

    assert Seals(certs).unseal(Seals(certs).seal(CONTRACT.read_bytes())).code == "CAM0021"


def test_a_sender_without_its_key_cannot_seal(certs):
    (certs / "11111111.pem").write_text(certificate("11111111").pem)

    with pytest.raises(BadInput, match=r"11111111.pem has no private key"):
        Seals(certs).seal(CONTRACT.read_bytes())


def test_certs_keeps_what_is_there_and_adds_spares(certs):
    done = lastro("certs", certs, "--rsfn", "--participant", "11111111", "--spare")

    assert done.stdout.split() == [str(certs / "11111111-2.pem")]
    assert [one.has_key and one.authority for one in Keyring(certs).all_of("11111111")] == [1, 1]


def test_unseal_explains_each_field_and_what_is_wrong(certs, tmp_path):
    file = tmp_path / "sealed"
    assert lastro("seal", CONTRACT, "--rsfn-certs", certs, "--version", 2, "--out", file).exit_code == 0
    done = lastro("unseal", file, "--rsfn-certs", certs)
    assert done.exit_code == 0 and "3DES" in done.stdout and "<CodMsg>CAM0021<" in done.stdout

    wire = bytearray(file.read_bytes())
    wire[9], wire[400] = 2, wire[400] ^ 1
    file.write_bytes(wire)
    done = lastro("unseal", file, "--rsfn-certs", certs, "--json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["xml"], found["header"][8]["meaning"]) == (1, None, "SHA-1")
    assert [(one["code"], one["tag"]) for one in found["faults"]] == [("EGEN9906", "C09"), ("EGEN9911", "C15")]

    done = lastro("unseal", file)
    assert "EGEN9906" in done.stdout and "EGEN9908" not in done.stdout and "--rsfn-certs" in done.stderr


def test_a_signer_that_would_not_be_used_is_refused(certs):
    done = lastro("seal", CONTRACT, "--rsfn-certs", certs, "--signer", "00038166.pem")

    assert done.exit_code == 1 and "the sender's" in done.stderr


def test_unseal_writes_a_file_in_the_encoding_that_it_declares(certs, tmp_path):
    latin_1 = CONTRACT.read_text("utf-8").replace("UTF-8", "ISO-8859-1").strip().encode("latin-1")
    (tmp_path / "sealed").write_bytes(Seals(certs).seal(latin_1))

    lastro("unseal", tmp_path / "sealed", "--rsfn-certs", certs, "--out", tmp_path / "a.xml")

    assert (tmp_path / "a.xml").read_bytes() == latin_1
