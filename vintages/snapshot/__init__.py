"""One day cut from the archive, as a forecaster or the view `vintages` sees it."""
