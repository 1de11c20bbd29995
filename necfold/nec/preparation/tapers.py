from necfold.nec.tapers import LEAST_STEP as LEAST_STEP  # moved
