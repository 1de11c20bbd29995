from necfold.cli.design import import_ as import_  # moved
