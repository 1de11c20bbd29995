from necfold.nec.engine.result import MHZ_METRES as MHZ_METRES  # moved
from necfold.nec.runs import grid as grid  # moved
