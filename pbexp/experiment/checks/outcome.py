"""The outcome of one check."""

from dataclasses import dataclass
from typing import Literal, Self


@dataclass(frozen=True)
class Check:
    """Only "ok" counts towards a pass. "reported" is for what is measured but can neither pass nor fail."""

    status: Literal["ok", "FAILED", "not checked", "reported"]
    subject: str
    detail: str

    @classmethod
    def judged(cls, subject: str, holds: bool, detail: str) -> Self:
        return cls("ok" if holds else "FAILED", subject, detail)

    @classmethod
    def skipped(cls, subject: str, needs: str) -> Self:
        return cls("not checked", subject, f"needs {needs}")

    def __str__(self) -> str:
        return f"{self.status:<11}  {self.subject}: {self.detail}"


def describe(m: object, n: object, delta: object) -> str:
    return f"m={m} n={n} delta={delta}"
