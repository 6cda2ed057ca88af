"""One file a forecaster, holding a function of the file's name and `ABOUT`.

Nothing else registers it. Files that start with an underscore hold what several share.
R is the real price in the vintage month, s the log spot price, E(h) expected inflation.
"""
