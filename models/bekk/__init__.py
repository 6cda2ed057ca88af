"""The structural BEKK-GARCH model of Spargoli and Zagaglia (2007), in any dimension.

    A v(t) = e(t),    h(t) = C C' + G h(t-1) G' + T e(t-1) e(t-1)' T'

v are residuals with the conditional covariance H, and e structural shocks with h = A H A'.
"""

from oilcast.models.bekk.estimate import IdentificationWarning as IdentificationWarning
from oilcast.models.bekk.estimate import fit_bekk as fit_bekk
from oilcast.models.bekk.forms import Form as Form
from oilcast.models.bekk.mean import LAG_RULES as LAG_RULES
from oilcast.models.bekk.mean import LagRule as LagRule
from oilcast.models.bekk.mean import OutlierVarFit as OutlierVarFit
from oilcast.models.bekk.mean import fit_outlier_var as fit_outlier_var
from oilcast.models.bekk.parameters import BekkParameters as BekkParameters
from oilcast.models.bekk.results import BekkFit as BekkFit
