"""Check digits of CNPJs, which may hold letters, and CPFs."""

from functools import lru_cache

from stdnum.br import cnpj, cpf


@lru_cache(maxsize=16_384)
def is_cnpj(number: str) -> bool:
    return len(number) == 14 and cnpj.is_valid(number)


def is_cpf(number: str) -> bool:
    # A repeated digit satisfies the checksum, but is never issued.
    return len(number) == 11 and len(set(number)) > 1 and cpf.is_valid(number)


def cnpj_of(base: str, branch: int = 1) -> str:
    """The CNPJ of a company's branch, the first being its head office."""
    return f"{base}{branch:04}{cnpj.calc_check_digits(f'{base}{branch:04}')}"


def cnpj_base(number: str) -> str:
    """The eight characters that name the company. For a participant they are also its ISPB."""
    return number[:8]
