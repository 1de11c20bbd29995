from necfold.nec.geometry import Floats as Floats  # moved
from necfold.nec.geometry import Ints as Ints  # moved
from necfold.nec.geometry import Structure as Structure  # moved
