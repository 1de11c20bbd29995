from necfold.design.cut_list import CutSheet as Sheet  # noqa  # moved
from necfold.design.cut_list import SheetTable as Table  # noqa  # moved
from necfold.design.cut_list import cut_sheet as cut_sheet  # noqa  # moved
