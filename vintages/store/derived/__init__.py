"""What follows from the inputs and is kept on disk: releases, outcomes and vintages."""
