from necfold.design.cut_list import Sheet as Sheet  # noqa  # moved
from necfold.design.cut_list import Table as Table  # noqa  # moved
from necfold.design.cut_list import cut_sheet as cut_sheet  # noqa  # moved
