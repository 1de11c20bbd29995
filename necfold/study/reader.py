from necfold.study.file import StudyLike as StudyLike  # noqa  # moved
from necfold.study.file import as_study as as_study  # noqa  # moved
from necfold.study.file import load as load  # noqa  # moved
from necfold.study.file import parse_study as parse_study  # noqa  # moved
