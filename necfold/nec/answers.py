from necfold.nec.solving import Answer as Answer  # moved
from necfold.nec.solving import answer as answer  # moved
