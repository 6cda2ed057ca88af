"""The structural VAR whose shocks' variances follow a Markov chain (Sun, Bos and Li 2017).

    y(t) = c + A(1) y(t-1) + ... + A(p) y(t-p) + D x(t) + B e(t),   e(t) ~ N(0, diag(L[s(t)]))

The regime s(t) moves from i to j with probability P[i, j], and L[0] is all ones. B is the same in
every regime, which identifies it up to the order and signs of its columns, provided that each pair
of shocks differs in L in some regime (Lanne, Lutkepohl and Maciejowska).
"""

from oilcast.models.ms_svar.estimate import fit_ms_svar
from oilcast.models.ms_svar.parameters import MsSvar
from oilcast.models.ms_svar.result import MsSvarFit

__all__ = ["MsSvar", "MsSvarFit", "fit_ms_svar"]
