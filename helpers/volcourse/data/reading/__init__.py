"""From a downloaded file to a table of rates. `reader` runs the steps in order."""
