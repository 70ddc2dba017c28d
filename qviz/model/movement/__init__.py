"""Files of recorded movement: SUMO floating-car data, ns-2 and BonnMotion."""
