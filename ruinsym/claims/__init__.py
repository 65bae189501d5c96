"""Claims data: reading files, fitting laws, and estimating ruin."""

from ruinsym.claims.reader import read_claims
from ruinsym.claims.records import Claims

__all__ = ["Claims", "read_claims"]
