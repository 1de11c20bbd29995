from necfold.models.case import Mark as Mark  # noqa  # moved
from necfold.models.case import Part as Part  # noqa  # moved
from necfold.models.case import Terminals as Terminals  # noqa  # moved
