from necfold.models.case import Mark as Mark  # moved
from necfold.models.case import Part as Part  # moved
from necfold.models.case import Terminals as Terminals  # moved
