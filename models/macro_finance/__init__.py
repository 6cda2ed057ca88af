"""Shu's (2016) macro-finance model of oil futures, in steps of a month or a quarter.

    z(t) = kappa + diag(xi, 1, 1) z(t-1) + D_z v(t)
    m(t) = (I - Phi) (phi + R z(t)) + Phi m(t-1) + C D_m v(t)
    h(tau, t) = alpha(tau) + Psi(tau) (z(t), m(t)) + e(tau, t)

z holds the trends of the convenience yield, the real oil price and inflation. m holds the
convenience yield, the log real oil price, the output gap, inflation and the interest rate. h is a
log real futures price, whose alpha and Psi follow from the dynamics under the pricing measure Q.
Rates are fractions a step.
"""
