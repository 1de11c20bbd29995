from necfold.output.figures import blank as blank  # moved
