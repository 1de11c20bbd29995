from necfold.nec.geometry import wire_cards as wire_cards  # moved
