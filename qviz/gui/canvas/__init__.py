"""The animated picture of a model. It only reads the simulation."""
