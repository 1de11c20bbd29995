from necfold.study.file import save as save  # noqa  # moved
from necfold.study.file import study_text as study_text  # noqa  # moved
