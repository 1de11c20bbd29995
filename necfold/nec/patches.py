from necfold.nec.geometry import unchained as unchained  # moved
