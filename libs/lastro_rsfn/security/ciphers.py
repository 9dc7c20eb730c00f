"""The symmetric ciphers, by version. A secret is what C14 holds."""

import os

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.decrepit.ciphers.algorithms import TripleDES
from cryptography.hazmat.primitives.ciphers import Cipher, modes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from lastro_market.errors.security import Security
from lastro_market.refusal import Refusal


class AesGcm:
    """Version 3. The secret is the key and then the IV."""

    secret_size, block = 44, 1

    def new_secret(self) -> bytes:
        return os.urandom(self.secret_size)

    def encrypt(self, secret: bytes, plain: bytes) -> bytes:
        return AESGCM(secret[:32]).encrypt(secret[32:], plain, None)

    def decrypt(self, secret: bytes, body: bytes) -> bytes:
        try:
            return AESGCM(secret[:32]).decrypt(secret[32:], body, None)
        except InvalidTag:
            raise Refusal(Security.DECRYPTION, hint="it was changed on its way, or lacks its 16-byte tag") from None


class TripleDesCbc:
    """Version 2. The secret is the key, whose bytes have odd parity, and its first block is the IV."""

    secret_size, block = 24, 8
    _ODD = bytes(byte if byte.bit_count() % 2 else byte ^ 1 for byte in range(256))

    def new_secret(self) -> bytes:
        return os.urandom(self.secret_size).translate(self._ODD)

    def encrypt(self, secret: bytes, plain: bytes) -> bytes:
        return self._cipher(secret).encryptor().update(plain)

    def decrypt(self, secret: bytes, body: bytes) -> bytes:
        if len(body) % self.block:
            raise Refusal(Security.BLOCK_SIZE, bytes=len(body))
        return self._cipher(secret).decryptor().update(body)

    def _cipher(self, secret: bytes) -> Cipher[modes.CBC]:
        return Cipher(TripleDES(secret), modes.CBC(secret[: self.block]))


BY_VERSION: dict[int, AesGcm | TripleDesCbc] = {2: TripleDesCbc(), 3: AesGcm()}
