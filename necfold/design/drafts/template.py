from necfold.design.sizes import commented as commented  # noqa  # moved
from necfold.design.sizes import draft as draft  # noqa  # moved
from necfold.design.sizes import insulation_keys as insulation_keys  # noqa  # moved
from necfold.design.sizes import new_fold as new_fold  # noqa  # moved
from necfold.design.sizes import stock_keys as stock_keys  # noqa  # moved
from necfold.design.sizes import usual_reference as usual_reference  # noqa  # moved
