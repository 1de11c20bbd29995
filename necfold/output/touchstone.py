from necfold.output.tables import to_network as to_network  # moved
