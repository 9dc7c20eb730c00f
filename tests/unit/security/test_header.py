"""Sealing and opening, held to OpenSSL's command line where it can tell."""

import gzip
import io
import shutil
import subprocess
import zipfile

import pytest
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from hypothesis import given, settings
from hypothesis import strategies as st

from lastro_rsfn.security import compression, header
from lastro_rsfn.security.header import SecurityHeader
from lastro_rsfn.security.opening import open_message
from lastro_rsfn.security.sealing import seal, seal_message
from tests.support.certificates import certificate, pem

BANK, CENTRAL = certificate("11111111"), certificate("00038166")
KNOWN = {one.serial: one for one in (BANK, CENTRAL)}.get
XML = "<DOC><CodMsg>CAM0021</CodMsg><Hist>ação!</Hist></DOC>"
BODY = XML.encode("utf-16-be")


def sealed(version=3, treatment=None, xml=XML):
    return seal_message(xml, BANK, CENTRAL, version, treatment)


def changed(wire, **fields):
    return SecurityHeader.of(wire)._replace(**fields).packed() + wire[header.SIZE :]


def code_of(wire):
    faults = open_message(wire, KNOWN, KNOWN).faults
    return header.foremost(faults).reason.code if faults else None


def test_an_ordinary_message_begins_as_the_manual_says():
    wire = sealed()

    assert wire[:10].hex(" ") == "02 4c 03 00 00 00 02 02 02 03"
    assert wire[10:76] == b"\1" + CENTRAL.serial + b"\1" + BANK.serial
    assert len(wire) == 588 + len(BODY) + 16


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs the openssl command")
def test_openssl_opens_version_2_and_verifies_the_padded_bytes(tmp_path):
    def openssl(words, given):
        return subprocess.run(["openssl", *words.split()], input=given, cwd=tmp_path, capture_output=True, check=True)

    wire = sealed(version=2)
    for name, content in (("central", pem("00038166")), ("bank", pem("11111111")), ("signature", wire[332:588])):
        (tmp_path / name).write_bytes(content)

    key = openssl("pkeyutl -decrypt -inkey central", wire[76:332]).stdout
    plain = openssl(f"enc -d -des-ede3-cbc -nopad -K {key.hex()} -iv {key[:8].hex()}", wire[588:]).stdout

    assert len(key) == 24 and all(byte.bit_count() % 2 for byte in key)
    assert plain == BODY + bytes(6)
    assert b"Verified OK" in openssl("dgst -sha256 -prverify bank -signature signature", plain).stdout


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.text(max_size=40), st.sampled_from([2, 3]), st.sampled_from(header.Treatment))
def test_what_is_sealed_opens_to_the_same_text(text, version, treatment):
    opened = open_message(sealed(version, treatment, f"<a>{text}</a>"), KNOWN, KNOWN)

    assert (opened.faults, opened.text) == ([], f"<a>{text}</a>")
    assert any(opened.header.session_key) == (treatment in (0, 1, 4, 8))


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"size": 587}, "EGEN9901"),
        ({"version": 1}, "EGEN9902"),
        ({"version": 0}, "EGEN9902"),
        ({"recipient_key": 1}, "EGEN9903"),
        ({"cipher": 3}, "EGEN9904"),
        ({"sender_key": 1}, "EGEN9905"),
        ({"hash": 2}, "EGEN9906"),
        ({"recipient_authority": 2}, "EGEN9907"),
        ({"recipient_serial": b"1" * 32}, "EGEN9908"),
        ({"sender_authority": 2}, "EGEN9909"),
        ({"sender_serial": b"1" * 32}, "EGEN9910"),
        ({"signature": b"\1" * 256}, "EGEN9911"),
        ({"sender_serial": CENTRAL.serial}, "EGEN9911"),
        ({"session_key": b"\xff" * 256}, "EGEN9913"),
        ({"session_key": CENTRAL.public_key.encrypt(bytes(32), PKCS1v15())}, "EGEN9913"),
        ({"reserved": 1}, "EGEN9918"),
        ({"treatment": 5}, "EGEN9919"),
        ({"treatment": 1}, "EGEN9919"),
        ({"treatment": 5, "signature": b"", "hash": 2}, "EGEN9906"),
        ({"treatment": 5, "signature": b""}, "EGEN9911"),
    ],
)
def test_each_fault_has_its_code_and_the_lowest_wins(version, fields, code):
    assert code_of(changed(sealed(version), **fields)) == code


def test_a_false_key_of_the_right_length_is_still_a_fault_of_the_session_key():
    def false_key(wrapped):
        try:
            return CENTRAL.key.decrypt(wrapped, PKCS1v15())
        except ValueError:
            pytest.skip("this OpenSSL makes up no keys")

    wrapped = next(one for n in range(2, 10**4) if len(false_key(one := n.to_bytes(256))) == 44)

    assert code_of(changed(sealed(), session_key=wrapped)) == "EGEN9913"


def test_a_damaged_body():
    assert code_of(sealed()[:-1]) == code_of(sealed()[:588]) == "EGEN9914"
    assert code_of(sealed(2)[:-1]) == "EGEN9915"
    assert code_of(sealed(2)[:-8]) == "EGEN9911"
    assert code_of(sealed()[:587]) == code_of(BODY) == code_of(b"") == "EGEN9901"


def test_a_header_with_any_fault_still_says_whom_to_answer():
    for wire in (changed(sealed(), version=9), changed(sealed(), size=0, version=9), sealed()[:100]):
        opened = open_message(wire, KNOWN, KNOWN)
        assert header.begins(wire) and opened.faults and opened.header and opened.sender is BANK


def test_a_message_with_no_header_can_still_be_named():
    assert open_message(BODY, KNOWN, KNOWN).text == XML


def test_a_request_that_is_only_signed_is_refused():
    assert {code_of(sealed(3, treatment)) for treatment in (2, 3, 6, 10)} == {"EGEN9919"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16"])
def test_a_sealed_message_is_utf16be(encoding):
    assert code_of(seal(XML.encode(encoding), BANK, CENTRAL, 3, 0)) == "EGEN0034"
    assert code_of(seal(b"\xfe\xff" + BODY, BANK, CENTRAL, 3, 0)) is None


def test_only_an_echo_may_be_clear():
    echo = XML.replace("CAM0021", "GEN0001")

    assert sealed(0, xml=echo) == b"\x02\x4c" + bytes(586) + echo.encode("utf-16-be")
    assert (code_of(sealed(0, xml=echo)), code_of(sealed(0))) == (None, "EGEN9902")


def test_a_gen0004_is_only_signed_and_has_its_code_in_c03():
    for code, c03 in (("EGEN9911", 0x0B), ("EGEN9920", 0x14), ("EGEN0005", 0xFF)):
        xml = f"<DOC><CodMsg>GEN0004</CodMsg><ErroGEN>{code}</ErroGEN></DOC>"
        wire = seal_message(xml, CENTRAL, None)
        assert (wire[3], wire[4], wire[76:332], wire[588:]) == (c03, 3, bytes(256), xml.encode("utf-16-be"))


def bzip2_zip(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a", content)
    return packed.getvalue()


@pytest.mark.parametrize("version", [2, 3])
def test_either_compression_opens_up_to_the_limit_of_a_message(version):
    def code_for(body):
        return code_of(seal(body, BANK, CENTRAL, version, 8))

    for compress in (compression.compress, gzip.compress):
        assert (code_for(compress(BODY)), code_for(compress(bytes(3 * 2**20)))) == (None, "EGEN0085")
    assert code_for(BODY) == code_for(bzip2_zip(BODY)) == "EGEN9918"
