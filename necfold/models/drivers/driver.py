from necfold.models.case import NOT_Z_IN as NOT_Z_IN  # noqa  # moved
