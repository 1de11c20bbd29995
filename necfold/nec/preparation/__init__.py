from necfold.nec.prepare import Prepared as Prepared  # moved
from necfold.nec.prepare import PreparedRun as PreparedRun  # moved
from necfold.nec.prepare import narrowed as narrowed  # moved
from necfold.nec.prepare import prepare as prepare  # moved
