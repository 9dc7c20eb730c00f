"""Check digits of CNPJs, which may hold letters, and CPFs."""

import re
from functools import lru_cache
from operator import mul

from stdnum.br import cnpj, cpf

_PLAIN_CNPJ = re.compile("[0-9A-Z]{12}[0-9]{2}")
_WEIGHTS = (6, 5, 4, 3, 2, 9, 8, 7, 6, 5, 4, 3, 2)


@lru_cache(maxsize=16_384)
def is_cnpj(number: str) -> bool:
    """stdnum's check spends most of its time on separators, which took a seventh of a contract's registration."""
    if not _PLAIN_CNPJ.fullmatch(number) or number.startswith("0" * 12):
        return len(number) == 14 and cnpj.is_valid(number)
    values = [code - ord("0") for code in number.encode()]
    return values[12:] == [-sum(map(mul, weights, values)) % 11 % 10 for weights in (_WEIGHTS[1:], _WEIGHTS)]


def is_cpf(number: str) -> bool:
    # A repeated digit satisfies the checksum, but is never issued.
    return len(number) == 11 and len(set(number)) > 1 and cpf.is_valid(number)


def cnpj_of(base: str, branch: int = 1) -> str:
    """The CNPJ of a company's branch, the first being its head office."""
    return f"{base}{branch:04}{cnpj.calc_check_digits(f'{base}{branch:04}')}"


def cnpj_base(number: str) -> str:
    """The eight characters that name the company. For a participant they are also its ISPB."""
    return number[:8]
