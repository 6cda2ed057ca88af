"""The structural BEKK-GARCH model of Spargoli and Zagaglia (2007), in any dimension.

    A v(t) = e(t),    h(t) = C C' + G h(t-1) G' + T e(t-1) e(t-1)' T'

v are residuals with the conditional covariance H, and e structural shocks with h = A H A'.
"""

from oilcast.models.bekk.estimate import IdentificationWarning, fit_bekk
from oilcast.models.bekk.forms import FORMS, Form
from oilcast.models.bekk.inference import LikelihoodRatio
from oilcast.models.bekk.mean import LAG_RULES, LagRule, OutlierVarFit, fit_outlier_var
from oilcast.models.bekk.parameters import BekkParameters
from oilcast.models.bekk.results import BekkFit

__all__ = [
    "FORMS",
    "LAG_RULES",
    "BekkFit",
    "BekkParameters",
    "Form",
    "IdentificationWarning",
    "LagRule",
    "LikelihoodRatio",
    "OutlierVarFit",
    "fit_bekk",
    "fit_outlier_var",
]
